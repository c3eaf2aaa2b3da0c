"""Ctrl-C while the `vrpbtw` command starts.

A `KeyboardInterrupt` inside an import or a compilation comes out as a traceback, often of another
error. Until the search begins there is no plan to lose, so the command just ends. The package
imports this module before any other, and in any other program it changes nothing.
"""

import os
import signal
import sys
from pathlib import Path


def exit_at_once(number: int, frame: object) -> None:
    os._exit(128 + number)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    # While Python looks for the module after -m, only the original arguments name it.
    if program == "-m":
        program = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    return Path(program).name in ("vrpbtw", "vrpbtw.exe")


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, exit_at_once)
