"""Shortest lines on the globe."""

import math
from collections.abc import Sequence
from typing import Final, SupportsFloat

import attrs
import numpy as np

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.checks import as_positive
from vrpbtw.basics.errors import ModelError
from vrpbtw.basics.times import SECONDS_IN, TimeUnit
from vrpbtw.model.sites import Site
from vrpbtw.model.travel.base import Floats, Legs, Travel, lacking
from vrpbtw.model.travel.coordinates import CoordinateLegs

EARTH_RADIUS_METRES: Final = 6_371_008.8


def _as_speed(value: SupportsFloat) -> float:
    return as_positive(value, "GreatCircle: speed_kmh")


def _as_detour(value: SupportsFloat) -> float:
    return as_positive(value, "GreatCircle: detour")


@attrs.frozen
class GreatCircle(Travel):
    """Metres as the crow flies between `lat, lon` coordinates. The problem needs a `time_unit`.

    Attributes:
        speed_kmh: Kilometres per hour.
        detour: Multiplies every distance, to allow for roads not being straight.
    """

    speed_kmh: float = attrs.field(converter=_as_speed)
    detour: float = attrs.field(default=1.0, converter=_as_detour)
    _is_guess: bool = attrs.field(default=False, init=False, eq=False, repr=False)

    def _as_guess(self) -> "GreatCircle":
        """A copy that is known not to be the user's word, so no plan is called false by it."""
        object.__setattr__(guess := attrs.evolve(self), "_is_guess", True)
        return guess

    def _bind(self, sites: Sequence[Site], time_unit: TimeUnit | None) -> Legs:
        if time_unit is None:
            raise ModelError(
                "GreatCircle turns km/h into travel times, so the problem needs a time unit; "
                "give one, as in Problem(time_unit='minutes')"
            )
        self._check_places(sites)
        return GreatCircleLegs(sites, self, time_unit)

    def _misplaced(self, sites: Sequence[Site]) -> str | None:
        return lacking([s for s in sites if s.lat is None], "lat and lon, which GreatCircle needs")

    def _described(self) -> str:
        return (
            f"distances in metres, {format_number(self.detour)} times the straight line, "
            f"at {format_number(self.speed_kmh)} km/h"
        )

    @property
    def _metres(self) -> float:
        return 1.0


def on_unit_sphere(lon_lat: Floats) -> Floats:
    """Rows of longitude and latitude in degrees, as points in space."""
    lon, lat = np.radians(lon_lat).T
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def metres_between(lon_lat: Floats, other: Floats) -> Floats:
    """Row by row, as the crow flies."""
    chords = np.linalg.norm(on_unit_sphere(lon_lat) - on_unit_sphere(other), axis=1)
    return metres_of(chords)


def metres_of(chords: Floats) -> Floats:
    return 2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(chords / 2, 1.0))


class GreatCircleLegs(CoordinateLegs):
    """A chord c of the unit sphere spans the arc 2 asin(c / 2)."""

    shortcut = (0.0, 0.0)

    def __init__(self, sites: Sequence[Site], model: GreatCircle, time_unit: TimeUnit) -> None:
        lon_lat = np.array([(site.lon, site.lat) for site in sites], dtype=np.float64)
        speed = model.speed_kmh * 1000 * SECONDS_IN[time_unit] / 3600
        super().__init__(sites, on_unit_sphere(lon_lat), speed)
        self.diameter = 2 * EARTH_RADIUS_METRES * model.detour

    def _distance_for(self, straight_line: float) -> float:
        return self.diameter * math.asin(min(straight_line / 2, 1.0))

    def distances_for(self, straight_lines: Floats) -> Floats:
        return self.diameter * np.arcsin(np.minimum(straight_lines / 2, 1.0))
