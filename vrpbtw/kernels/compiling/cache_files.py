"""One file for each kernel and setting, which is believed only if its checksum fits."""

import functools
import hashlib
import os
import sys
import uuid
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import NamedTuple

import llvmlite  # type: ignore[import-untyped]
import numba

from vrpbtw.kernels.compiling.cache_folders import others_can_write


class Target(NamedTuple):
    """What machine code is made for, in LLVM's notation."""

    triple: str
    processor: str
    features: str


class CheckedFile:
    """The checksum covers the content, the setting, the compiler and all kernel sources."""

    def __init__(self, folder: Path, kernel_name: str, target: Target) -> None:
        # The suffix tells apart what the cache tag does not, such as a free-threaded Python.
        python = sys.implementation.cache_tag, EXTENSION_SUFFIXES[0]
        self._setting = repr((*target, *python, bool(numba.config.BOUNDSCHECK))).encode()
        variant = hashlib.sha256(self._setting).hexdigest()[:12]
        self._path = folder / f"{kernel_name}.{variant}.nbc"

    def read(self) -> bytes | None:
        try:
            with self._path.open("rb") as file:
                content = b"" if others_can_write(os.fstat(file.fileno())) else file.read()
        except OSError:
            return None
        checksum, payload = content[:32], content[32:]
        return payload if checksum == self._checksum(payload) else None

    def write(self, payload: bytes) -> None:
        draft = self._path.with_name(f"{uuid.uuid4().hex}.tmp")
        try:
            draft.touch(0o644)
            draft.write_bytes(self._checksum(payload) + payload)
            draft.replace(self._path)
        finally:
            draft.unlink(missing_ok=True)

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(_sources_digest() + self._setting + payload).digest()


@functools.cache
def _sources_digest() -> bytes:
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()
