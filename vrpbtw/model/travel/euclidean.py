"""Straight lines in the plane."""

import math
from collections.abc import Sequence
from typing import Final, Literal, SupportsFloat, TypeAlias

import attrs
import numpy as np

from vrpbtw.model.amounts import format_number
from vrpbtw.model.checks import as_choice, as_positive
from vrpbtw.model.errors import ModelError
from vrpbtw.model.sites import Site
from vrpbtw.model.times import TimeUnit
from vrpbtw.model.travel.base import Floats, Legs, Travel
from vrpbtw.model.travel.coordinates import CoordinateLegs

Rounding: TypeAlias = Literal["none", "nearest", "truncate1"]
ROUNDINGS: Final[tuple[Rounding, ...]] = ("none", "nearest", "truncate1")

# A distance d becomes floor(d * steps + lift) / steps; 0 steps leave it as it is.
# The small lift keeps 0.7 - 0.4, which is just under 0.3 as a float, from truncating to 0.2.
_STEPS_AND_LIFT: Final = {"none": (0.0, 0.0), "nearest": (1.0, 0.5), "truncate1": (10.0, 1e-9)}


def _as_speed(value: SupportsFloat) -> float:
    return as_positive(value, "Euclidean: speed")


def as_rounding(value: str) -> Rounding:
    return as_choice(value, ROUNDINGS, "rounding")


def rounded(distances: Floats, rounding: Rounding) -> Floats:
    steps, lift = _STEPS_AND_LIFT[rounding]
    return np.floor(distances * steps + lift) / steps if steps else distances


@attrs.frozen
class Euclidean(Travel):
    """Straight lines between `x, y` coordinates; the default.

    Attributes:
        speed: Distance units per time unit. A leg takes its rounded distance over the speed.
        rounding: `"none"`, `"nearest"` (whole numbers, halves up) or `"truncate1"` (down to one
            decimal).
    """

    speed: float = attrs.field(default=1.0, converter=_as_speed)
    rounding: Rounding = attrs.field(default="none", converter=as_rounding)

    def _bind(self, sites: Sequence[Site], time_unit: TimeUnit | None) -> Legs:
        for site in sites:
            if site.lat is not None:
                raise ModelError(
                    f"{site} has lat and lon, but travel is Euclidean, which needs x and y; "
                    "call set_travel(GreatCircle(speed_kmh=...)) or set_travel(RoadNetwork(graph))"
                )
            if site.x is None:
                raise ModelError(
                    f"{site} has no x and y, which Euclidean travel needs; give them, "
                    "or call set_travel with a Matrix, a Callback or a RoadNetwork"
                )
        return EuclideanLegs(sites, self)

    def _described(self) -> str:
        return (
            f"straight-line distances in the unit of x and y, rounding {self.rounding}, "
            f"at {format_number(self.speed)} per time unit"
        )


class EuclideanLegs(CoordinateLegs):
    def __init__(self, sites: Sequence[Site], model: Euclidean) -> None:
        points = np.array([(site.x, site.y) for site in sites], dtype=np.float64)
        super().__init__(sites, points, model.speed)
        self._rounding = model.rounding
        self.steps, self.lift = _STEPS_AND_LIFT[model.rounding]
        saving = 1 / self.steps if self.steps else 0.0
        self.shortcut = (saving, saving / model.speed)

    def _distance_for(self, straight_line: float) -> float:
        if not self.steps:
            return straight_line
        return math.floor(straight_line * self.steps + self.lift) / self.steps

    def distances_for(self, straight_lines: Floats) -> Floats:
        return rounded(straight_lines, self._rounding)
