"""The processor that portable code is compiled for, and where a wheel keeps that code.

The build hook reads this file on its own, so it imports only the standard library.
"""

import platform
import sys
from pathlib import Path
from typing import Final

PROCESSOR: Final = "x86-64-v2"
FEATURES: Final = "+crc32,+cx16,+popcnt,+sahf,+sse3,+sse4.1,+sse4.2,+ssse3"
"""All that LLVM takes the processor to have beyond the first x86-64."""

NUMBA_SETTINGS: Final = {
    "NUMBA_CPU_NAME": PROCESSOR,
    "NUMBA_CPU_FEATURES": FEATURES,
    # Code that calls Intel's vector library would not load where that is absent.
    "NUMBA_DISABLE_INTEL_SVML": "1",
}

SHIPPED_FOLDER: Final = Path(__file__).parents[1] / "compiled"
SHIPPED_NUMBA: Final = SHIPPED_FOLDER / "numba_version.txt"


def is_this_architecture() -> bool:
    return platform.machine().lower() in ("x86_64", "amd64") and sys.maxsize > 2**32


def is_within(features: str) -> bool:
    """Whether a list in LLVM's notation, such as `+avx,-sse4a`, has all of the baseline's."""
    return set(FEATURES.split(",")) <= set(features.split(","))


def runs_here() -> bool:
    from llvmlite import binding  # type: ignore[import-untyped]

    try:
        return is_this_architecture() and is_within(binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return False  # LLVM cannot tell.
