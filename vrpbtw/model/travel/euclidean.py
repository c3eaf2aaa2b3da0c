"""Straight lines in the plane."""

import math
from collections.abc import Sequence
from typing import Final, Literal, SupportsFloat, TypeAlias, get_args

import attrs
import numpy as np

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.checks import as_choice, as_positive
from vrpbtw.basics.times import TimeUnit
from vrpbtw.model.sites import Site
from vrpbtw.model.travel.base import Floats, Legs, Travel, lacking
from vrpbtw.model.travel.coordinates import CoordinateLegs

Rounding: TypeAlias = Literal["none", "nearest", "truncate1", "down", "up"]
ROUNDINGS: Final[tuple[Rounding, ...]] = get_args(Rounding)

# A distance d becomes floor(d * steps + lift) / steps; 0 steps leave it as it is.
# The small lift keeps 0.7 - 0.4, which is just under 0.3 as a float, from truncating to 0.2.
_STEPS_AND_LIFT: Final = {
    "none": (0.0, 0.0),
    "nearest": (1.0, 0.5),
    "truncate1": (10.0, 1e-9),
    "down": (1.0, 1e-9),
    "up": (1.0, 1 - 1e-8),
}


def _as_speed(value: SupportsFloat) -> float:
    return as_positive(value, "Euclidean: speed")


def _as_scale(value: SupportsFloat) -> float:
    return as_positive(value, "Euclidean: scale")


def as_rounding(value: str) -> Rounding:
    return as_choice(value, ROUNDINGS, "rounding")


def _steps_and_lift(rounding: Rounding, scale: float) -> tuple[float, float]:
    steps, lift = _STEPS_AND_LIFT[rounding]
    return steps if rounding == "truncate1" else steps * scale, lift


def rounded(distances: Floats, rounding: Rounding, scale: float = 1.0) -> Floats:
    steps, lift = _steps_and_lift(rounding, scale)
    return np.floor(distances * steps + lift) / steps if steps else distances


@attrs.frozen
class Euclidean(Travel):
    """Straight lines between `x, y` coordinates; the default.

    Attributes:
        speed: Distance units per time unit. A leg takes its rounded distance over the speed.
        rounding: `"none"`; to whole numbers `"nearest"` (halves up), `"down"` or `"up"`; or
            `"truncate1"` (down to one decimal).
        scale: Makes those whole numbers multiples of `1 / scale`: 100 keeps two decimals.
    """

    speed: float = attrs.field(default=1.0, converter=_as_speed)
    rounding: Rounding = attrs.field(default="none", converter=as_rounding)
    scale: float = attrs.field(default=1.0, converter=_as_scale)

    def _bind(self, sites: Sequence[Site], time_unit: TimeUnit | None) -> Legs:
        self._check_places(sites)
        return EuclideanLegs(sites, self)

    def _misplaced(self, sites: Sequence[Site]) -> str | None:
        for site in sites:
            if site.lat is not None:
                return (
                    f"{site} has lat and lon, but travel is Euclidean, which needs x and y; call "
                    "set_travel with GreatCircle(speed_kmh=...), RoadNetwork(graph) or OSRM(url)"
                )
        return lacking(
            [site for site in sites if site.x is None],
            "x and y, which Euclidean travel needs",
            "give them, or call set_travel with a Matrix, a Callback or a RoadNetwork",
        )

    def _described(self) -> str:
        step = "" if self.scale == 1 else f" to {1 / self.scale:g}"
        return (
            f"straight-line distances in the unit of x and y, rounding {self.rounding}{step}, "
            f"at {format_number(self.speed)} per time unit"
        )


class EuclideanLegs(CoordinateLegs):
    def __init__(self, sites: Sequence[Site], model: Euclidean) -> None:
        points = np.array([(site.x, site.y) for site in sites], dtype=np.float64)
        super().__init__(sites, points, model.speed)
        self._model = model
        self.steps, self.lift = _steps_and_lift(model.rounding, model.scale)
        saving = 1 / self.steps if self.steps else 0.0
        self.shortcut = (saving, saving / model.speed)

    def _distance_for(self, straight_line: float) -> float:
        if not self.steps:
            return straight_line
        return math.floor(straight_line * self.steps + self.lift) / self.steps

    def distances_for(self, straight_lines: Floats) -> Floats:
        return rounded(straight_lines, self._model.rounding, self._model.scale)
