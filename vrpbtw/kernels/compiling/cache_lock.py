"""Letting one process compile a kernel while the others that need it wait for the result."""

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Final

from numba.core import event

WAITING: Final = "vrpbtw:waiting"
"""The kind of Numba event that lasts while another process compiles."""

# The holder may have been suspended, and then it is better to compile too.
_MOST_SECONDS: Final = 180.0
_PAUSE_SECONDS: Final = 0.05


@contextlib.contextmanager
def turn_to_compile(lock_path: Path) -> Iterator[None]:
    """The system frees the lock of a process that dies. Where none can be had, all compile."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            _wait_for(held.enter_context(lock_path.open("ab")))
        yield


def _wait_for(lock: IO[bytes]) -> None:
    if _try_to_take(lock):
        return
    deadline = time.monotonic() + _MOST_SECONDS
    with event.trigger_event(WAITING):
        while not _try_to_take(lock) and time.monotonic() < deadline:
            time.sleep(_PAUSE_SECONDS)


def _try_to_take(lock: IO[bytes]) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            # Unlike flock's, this lock does not pass to a forked child, which might never free it.
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
    return True
