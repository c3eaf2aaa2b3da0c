"""The user's own fields on a stop, a depot or a vehicle type. They change no plan."""

import datetime as dt
import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, Final

import numpy as np

from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.basics.frozen_mapping import FrozenMapping

_DEEPEST: Final = 16
NO_INFO: Final[Mapping[str, Any]] = FrozenMapping({})


def as_info(value: object, what: str) -> Mapping[str, Any]:
    """A copy that holds only what JSON can, so that it comes back from a file as it was."""
    if value is None:
        return NO_INFO
    if not isinstance(value, Mapping):
        raise ModelError(f"{what} is {shown(value)}; give a mapping, as in {{'phone': '555 0100'}}")
    return FrozenMapping(_as_value(value, what, 0))


def _as_value(value: object, what: str, depth: int) -> Any:
    if depth > _DEEPEST:
        raise ModelError(f"{what} is nested over {_DEEPEST} deep; flatten it")
    if type(value) is str:
        return value
    if isinstance(value, np.datetime64):
        return str(value)
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Real | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, list | tuple):
        return [_as_value(item, what, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        raise ModelError(f"{what} holds {shown(value)}, which cannot be saved; give it as text")
    for name in value:
        if not isinstance(name, str):
            raise ModelError(f"{what} has the key {shown(name)}; name each field with text")
    return {str(name): _as_value(item, what, depth + 1) for name, item in value.items()}
