"""The one tolerance that solver, validator and proofs share."""

from typing import Final

TOLERANCE: Final = 1e-12
"""A limit holds if it is passed by no more than this share of itself."""


def exceeds(value: float, limit: float, scale: float = 0.0) -> bool:
    """Whether `value` passes `limit` by more than float rounding can explain.

    `scale` is the size of the numbers that `value` is a difference of, where those are larger
    than the limit: a duration is only as exact as the clock times at its two ends.
    """
    return value > limit + TOLERANCE * max(limit, scale)
