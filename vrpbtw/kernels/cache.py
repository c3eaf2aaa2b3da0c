"""The disk cache of compiled kernels.

Numba's own misses edits to a callee in another file, ignores the bounds-check setting, and
crashes on a damaged file. This keeps Numba's choice of folder and its serialisation, and
replaces the index.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import uuid
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def _or_without_cache(use: Callable[..., Any]) -> Callable[..., Any]:
    """The cache rests on Numba's internals, and only saves time, so no fault of it is fatal."""

    def attempt(*arguments: Any, **named: Any) -> Any:
        try:
            return use(*arguments, **named)
        except Exception:
            _warn_once()
            return None

    return attempt


@functools.cache
def _warn_once() -> None:
    warnings.warn(
        f"the compile cache does not work with Numba {numba.__version__}, so each process "
        "compiles the search again; upgrade vrpbtw, or install an earlier Numba",
        RuntimeWarning,
        stacklevel=1,
    )


@_or_without_cache
def attach_cache(dispatcher: Any) -> None:
    from numba.core.caching import FunctionCache

    try:
        cache = FunctionCache(dispatcher.py_func)
    except RuntimeError:
        return  # No folder is writable, so each process compiles for itself.
    if not hasattr(cache, "_cache_file"):
        raise AttributeError("Numba's own index would be used, and could give outdated code")
    cache._cache_file = _CheckedFile(Path(cache.cache_path), dispatcher.py_func.__name__)
    cache.load_overload = _or_without_cache(cache.load_overload)
    cache.save_overload = _or_without_cache(cache.save_overload)
    dispatcher._cache = cache


@functools.cache
def _sources_digest() -> bytes:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()


def _checksum(payload: bytes) -> bytes:
    return hashlib.sha256(_sources_digest() + payload).digest()


class _CheckedFile:
    """One file for each kernel, whose checksum covers its content and all kernel sources."""

    def __init__(self, folder: Path, kernel_name: str) -> None:
        self._folder, self._kernel_name = folder, kernel_name

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, payload = content[:32], content[32:]
        if checksum != _checksum(payload):
            return None
        saved_key, compiled = pickle.loads(payload)
        return compiled if saved_key == key else None

    def save(self, key: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        payload = dumps((key, compiled))
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        # A full disk only costs the next process a compilation.
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(_checksum(payload) + payload)
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        _, processor, _ = key
        setting = repr((processor, sys.implementation.cache_tag, bool(numba.config.BOUNDSCHECK)))
        variant = hashlib.sha256(setting.encode()).hexdigest()[:12]
        return self._folder / f"{self._kernel_name}.{variant}.nbc"
