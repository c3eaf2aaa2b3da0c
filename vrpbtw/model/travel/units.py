"""The units that travel data comes in."""

from collections.abc import Mapping
from typing import Final, Literal, TypeAlias

from vrpbtw.basics.checks import as_choice
from vrpbtw.basics.errors import ModelError, warn
from vrpbtw.basics.times import SECONDS_IN, TimeUnit
from vrpbtw.model.travel.base import Floats

DistanceUnit: TypeAlias = Literal["m", "km", "mi"]
METRES_IN: Final[Mapping[DistanceUnit, float]] = {"m": 1.0, "km": 1000.0, "mi": 1609.344}


def as_distance_unit(value: object, what: str) -> DistanceUnit | None:
    return None if value is None else as_choice(value, list(METRES_IN), what)


def needed_time_unit(time_unit: TimeUnit | None, who: str, given: TimeUnit) -> TimeUnit:
    if time_unit is None:
        raise ModelError(
            f"{who} has travel times in {given}, but the problem has no time unit to convert "
            "them to; give one, as in Problem(time_unit='minutes')"
        )
    return time_unit


def converted(durations: Floats, given: TimeUnit, wanted: TimeUnit) -> Floats:
    return durations if given == wanted else durations * SECONDS_IN[given] / SECONDS_IN[wanted]


def warn_of_unit(what: str, taken_as: TimeUnit, remedy: str) -> None:
    message = f"{what} are taken as travel times in {taken_as}; {remedy}"
    warn(message)
