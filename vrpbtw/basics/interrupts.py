"""Ctrl-C while the `vrpbtw` command starts.

A `KeyboardInterrupt` inside an import or a compilation comes out as a traceback, often of another
error. Until the search begins there is no plan to lose, so the command just ends.
"""

import os


def exit_at_once(number: int, frame: object) -> None:
    os._exit(128 + number)
