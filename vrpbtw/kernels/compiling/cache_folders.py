"""Where compiled kernels are looked for and kept.

To load a kernel is to run it, so it is taken only from where nobody can write who could not also
change this package's source.
"""

import functools
import hashlib
import logging
import os
import stat
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Final

import numba

from vrpbtw.kernels.compiling.baseline import SHIPPED_FOLDER

_KERNELS: Final = Path(__file__).absolute().parents[1]


def readable_folders() -> Iterator[Path]:
    """The wheel's own, then each up to the first writable one: an image may have filled any."""
    if _is_safe(SHIPPED_FOLDER):
        yield SHIPPED_FOLDER
    for folder in _candidates():
        # Trying to write makes a missing folder, which someone else could make after the check.
        is_last = _is_writable(folder)
        if _is_safe(folder):
            yield folder
            if is_last:
                return


def writable_folder() -> Path | None:
    return next((one for one in _candidates() if _is_writable(one) and _is_safe(one)), None)


def others_can_write(status: os.stat_result) -> bool:
    if sys.platform == "win32":
        return False  # Its access lists do not show in a mode.
    source = _KERNELS.stat()
    if source.st_mode & stat.S_IWOTH:
        return False
    allowed = source.st_mode & stat.S_IWGRP if status.st_gid == source.st_gid else 0
    is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH) & ~allowed
    return bool(is_shared) or status.st_uid not in (0, os.geteuid(), source.st_uid)


def _candidates() -> Iterator[Path]:
    """The places that Numba would try, in its order."""
    from numba.misc.appdirs import AppDirs

    # Two installs that share a folder must not keep replacing each other's files.
    own = f"vrpbtw-{hashlib.sha256(os.fsencode(_KERNELS)).hexdigest()[:12]}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, own)
    yield _KERNELS / "__pycache__"
    yield Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, own)


def _is_safe(folder: Path) -> bool:
    try:
        above = set(folder.resolve().parents) - {_KERNELS.resolve(), *_KERNELS.resolve().parents}
        exposed = [folder] if others_can_write(folder.stat()) else [*filter(_is_open, above)]
    except OSError:
        return False
    if exposed:
        _tell_once(exposed[0])
    return not exposed


def _is_open(parent: Path) -> bool:
    """Whether anyone may replace what is in it, which a sticky bit such as /tmp's prevents."""
    status = parent.stat()
    is_for_all = status.st_mode & (stat.S_IWOTH | stat.S_ISVTX) == stat.S_IWOTH
    return is_for_all and others_can_write(status)


@functools.cache
def _tell_once(folder: Path) -> None:
    logging.getLogger("vrpbtw").warning(
        "vrpbtw: compiled code in %s is not used, since other users can write there; "
        "own that folder and chmod go-w it, or name another with NUMBA_CACHE_DIR",
        folder,
    )


def _is_writable(folder: Path) -> bool:
    # Where Windows denies access, tempfile would go on to try two billion other names.
    probe = folder / f"{uuid.uuid4().hex}.tmp"
    try:
        for missing in reversed([one for one in (folder, *folder.parents) if not one.exists()]):
            missing.mkdir(0o755, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
