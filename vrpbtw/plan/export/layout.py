"""Where a plan's sites and routes lie: what maps, pictures and GeoJSON share."""

from __future__ import annotations

from itertools import groupby, pairwise
from typing import Final

from vrpbtw.model.checks import Id
from vrpbtw.model.errors import FormatError
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.travel.base import Point
from vrpbtw.plan.route import Route, route_ids

# Tableau's ten colours, without the red and grey that mark unserved stops, and five darker ones.
_COLOURS: Final = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#8c564b", "#e377c2", "#bcbd22", "#17becf"),
    *("#393b79", "#637939", "#8c6d31", "#7b4173", "#00796b"),
)
UNSERVED_COLOUR: Final = "#d62728"


def route_colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def known_positions(snapshot: Snapshot) -> tuple[dict[Id, Point], bool]:
    """The sites that have a position, and whether all of those are longitude and latitude."""
    positions: dict[Id, Point] = {}
    in_degrees: set[bool] = set()
    models = {id(vehicle.legs): vehicle.legs for vehicle in snapshot.vehicles.values()}.values()
    for index, site in enumerate(snapshot.sites):
        for legs in models:
            if (point := legs.position(index)) is not None:
                positions[site.id] = point
                in_degrees.add(legs.is_geographic(index))
                break
    return positions, in_degrees == {True}


class Layout:
    def __init__(self, snapshot: Snapshot, purpose: str) -> None:
        self._snapshot = snapshot
        self.positions, self.is_geographic = known_positions(snapshot)
        for site in snapshot.sites:
            if site.id not in self.positions:
                raise FormatError(
                    f"{purpose} needs coordinates, and {site} has none; give every stop and depot "
                    "lat and lon, or x and y (a Matrix still sets the distances), or use to_csv"
                )

    def line(self, route: Route) -> list[Point]:
        """From depot to depot, along the streets if there are any."""
        legs, site_of = self._snapshot.vehicles[route.vehicle].legs, self._snapshot.site_of
        ids = route_ids(route)
        points = [self.positions[ids[0]]]
        for here, there in pairwise(ids):
            points += [*legs.waypoints(site_of[here], site_of[there]), self.positions[there]]
        line = [point for point, _ in groupby(points)]
        return line * 2 if len(line) == 1 else line
