"""The entry point of the `vrpbtw` command."""

import signal

from vrpbtw.basics.interrupts import exit_at_once


def run() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, exit_at_once)
    from vrpbtw.cli import main

    main(prog_name="vrpbtw")


if __name__ == "__main__":
    run()
