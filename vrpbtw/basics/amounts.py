"""Demands, capacities and loads: a plain number, or named dimensions."""

import functools
import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Final, SupportsFloat, TypeAlias

import numpy as np

from vrpbtw.basics.checks import as_number
from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.basics.frozen_mapping import FrozenMapping

Amount: TypeAlias = float | Mapping[str, float]
AmountLike: TypeAlias = SupportsFloat | Mapping[str, SupportsFloat]

UNNAMED: Final = ""
"""The one dimension of a problem whose amounts are plain numbers."""
_PLURALS: Final = (
    (r"(?<=\w[^aeiouk])ies", "y"),
    (r"(?<=l)ves", "f"),
    (r"(x|ch|sh|ss)es", r"\1"),
    (r"(?<=\w[^aisu\W])(?<!good)s", ""),
)


def as_amount(value: object, what: str, *, unbounded: bool = False) -> Amount:
    if not isinstance(value, Mapping):
        return _as_size(value, what, unbounded)
    for dimension in value:
        if not isinstance(dimension, str) or not dimension.strip():
            raise ModelError(f"{what} has the dimension {shown(dimension)}; name it, as in 'kg'")
    return FrozenMapping(
        {
            str(dimension): _as_size(amount, f"{what} {dimension!r}", unbounded)
            for dimension, amount in value.items()
        }
    )


def _as_size(value: object, what: str, is_capacity: bool) -> float:
    try:
        return as_number(value, what, unbounded=is_capacity)
    except ModelError as error:
        hint = ""
        if isinstance(value, list | tuple | np.ndarray):
            hint = ", or name the dimensions, as in {'kg': 300, 'pallets': 2}"
            hint += "; for vehicles of several sizes, call add_vehicles for each" * is_capacity
        elif not is_capacity and isinstance(value, numbers.Real) and value < 0:
            hint = ". To collect goods, use add_backhaul, with add_shipment if they go to a stop"
        raise ModelError(f"{error}{hint}") from None


def by_dimension(amount: Amount) -> Mapping[str, float]:
    return {UNNAMED: amount} if isinstance(amount, (float, int)) else amount


def in_dimensions(
    amount: Amount | None, dimensions: Sequence[str], default: float = 0.0
) -> tuple[float, ...]:
    given = {} if amount is None else by_dimension(amount)
    return tuple(given.get(dimension, default) for dimension in dimensions)


def as_load(sizes: tuple[float, ...], dimensions: Sequence[str]) -> Amount:
    """In the form that the user gave demands in."""
    if dimensions[0] == UNNAMED:
        return sizes[0]
    return FrozenMapping(dict(zip(dimensions, sizes, strict=True)))


def format_number(number: float) -> str:
    """A number for people to read: two decimals at most, unless it is tiny or huge."""
    if number != 0 and not 0.1 <= abs(number) < 1e15:
        return f"{number:.3g}"
    return f"{number:.2f}".rstrip("0").rstrip(".")


def format_amount(amount: Amount) -> str:
    """`30`, or `300 kg, 2 pallets`."""
    return ", ".join([_in_words(size, name) for name, size in by_dimension(amount).items()])


@functools.lru_cache(maxsize=4096)
def _in_words(size: float, dimension: str) -> str:
    number = format_number(size)
    return f"{number} {_singular(dimension) if number == '1' else dimension}".rstrip()


def _singular(words: str) -> str:
    """Of a regular English plural: `boxes of wine` gives `box of wine`, and `gas` stays."""
    for plural, singular in _PLURALS:
        found, count = re.subn(rf"{plural}(?= of\b|$)", singular, words, count=1, flags=re.I)
        if count:
            return found
    return words
