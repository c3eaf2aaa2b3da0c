"""Where compiled kernels are looked for and kept."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numba

from vrpbtw.kernels.compiling.baseline import SHIPPED_FOLDER


def readable_folders() -> Iterator[Path]:
    """The wheel's own, then each up to the first writable one: an image may have filled any."""
    yield SHIPPED_FOLDER
    for folder in _candidates():
        yield folder
        if _is_writable(folder):
            return


def writable_folder() -> Path | None:
    return next(filter(_is_writable, _candidates()), None)


def _candidates() -> Iterator[Path]:
    """The places that Numba would try, in its order."""
    from numba.misc.appdirs import AppDirs

    kernels = Path(__file__).absolute().parents[1]
    # Two installs that share a folder must not keep replacing each other's files.
    own = f"vrpbtw_{hashlib.sha256(os.fsencode(kernels)).hexdigest()[:12]}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, own)
    yield kernels / "__pycache__"
    yield Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, own)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
