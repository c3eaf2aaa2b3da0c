"""Asking the user's own rules about a route that the search knows only by numbers."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpbtw.basics.checks import Id
from vrpbtw.kernels.compiling.callback import bind
from vrpbtw.model.own_rules import OwnRule, RouteView, own_costs
from vrpbtw.model.snapshot import Snapshot


@attrs.frozen
class Asker:
    """It holds no more than it needs, since it is sent to every worker."""

    rules: Sequence[OwnRule]
    ids: Sequence[Id]
    stop_count: int
    vehicles: Sequence[tuple[Id, list[int]]]
    """Each one's name, and its fixed sites if it is under way."""

    def __call__(self, vehicle: int, sites: list[int], distance: float, duration: float) -> float:
        (name, fixed), ids = self.vehicles[vehicle], self.ids
        sites = fixed + sites
        if max(sites) < self.stop_count:
            stops = tuple([ids[site] for site in sites])
            return sum(own_costs(self.rules, RouteView(name, stops, (stops,), distance, duration)))
        trips: list[list[Id]] = [[]]
        for site in sites:
            if site < self.stop_count:
                trips[-1].append(ids[site])
            else:
                trips.append([])
        stops = tuple(id for trip in trips for id in trip)
        view = RouteView(name, stops, tuple(map(tuple, filter(None, trips))), distance, duration)
        return sum(own_costs(self.rules, view))


def bound_rules(snapshot: Snapshot, index_of: dict[Id, int]) -> NDArray[np.int64]:
    """`Instance.own_rules`."""
    if not snapshot.statement.rules:
        return np.zeros(0, np.int64)
    vehicles: list[tuple[Id, list[int]]] = [(name, []) for name in snapshot.vehicles]
    vehicles += [(one.vehicle, [index_of[id] for id in one.fixed]) for one in snapshot.underway]
    return bind(Asker(snapshot.statement.rules, list(index_of), len(snapshot.stops), vehicles))
