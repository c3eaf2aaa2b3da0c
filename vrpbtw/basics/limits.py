"""Sizes past which input is refused, before it can exhaust time or memory."""

from typing import Final

from vrpbtw.basics.errors import ModelError

MAX_SITES: Final = 101_000
"""Stops and depots in one problem: room for 100,000 stops and their depots."""

MAX_MATRIX_SITES: Final = 12_000
"""Stops and depots where travel needs a full matrix."""

MAX_VEHICLE_TYPES: Final = 2_000
MAX_LOAD_DIMENSIONS: Final = 64
MAX_WINDOWS_PER_STOP: Final = 1_000
MAX_PERIODS: Final = 1_000
MAX_BREAKS: Final = 8
"""Of one vehicle type. They may be taken in any order, so each one doubles a schedule's cases."""

MAX_FILE_BYTES: Final = 256 * 2**20
MAX_TABLE_ROWS: Final = 200_000
MAX_TABLE_COLUMNS: Final = 500
MAX_NESTING: Final = 64

MAX_MAGNITUDE: Final = 1e50
"""Any number. Products and squares of such numbers still fit in a float."""


def check_matrix_size(sites: int, culprit: str) -> None:
    if sites > MAX_MATRIX_SITES:
        raise ModelError(
            f"{culprit}: {sites:,} stops and depots are over the limit of {MAX_MATRIX_SITES:,} "
            "for a full matrix; split the problem, or use Euclidean or GreatCircle travel"
        )
