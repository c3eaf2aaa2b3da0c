"""Routes grown one at a time around the remotest stop left, until each is full.

Greedy insertion into all routes at once opens far too many where stops are dense, and a large
problem's search has no time to close them again.
"""

from collections.abc import Callable
from typing import Final

import numpy as np

from vrpbtw.engine import filling
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Tours
from vrpbtw.kernels import entry
from vrpbtw.kernels.bee import NO_ROUTE, Bee, new_bee
from vrpbtw.kernels.instance import Floats, Indices, Instance

# A route counts as full once it has been offered this many stops for each that it took.
_OFFERS_PER_STOP: Final = 3
_LEAST_OFFERS: Final = 30
_MOST_THOROUGH_OFFERS: Final = 1000


def grown_tours(
    prepared: Prepared, instance: Instance, keys: Floats, is_hurried: Callable[[], bool]
) -> Tours:
    """The locked routes, and new ones around the members in the order of `keys`."""
    parts = [prepared.packed.locked_tours()]
    in_use = np.bincount(parts[0].records["vehicle"], minlength=len(prepared.fleet))
    bee = new_bee(instance, prepared.members, prepared.fleet - in_use, seed=0, most_routes=1)
    unplaced = _Unplaced(prepared.packed.points, np.setdiff1d(prepared.members, parts[0].stops))
    added_costs, offers = np.zeros(len(instance.sites)), _LEAST_OFFERS
    for centre in prepared.members[np.argsort(keys)].tolist():
        if centre not in unplaced:
            continue
        if is_hurried() or not bee.working.free[:-1].any():
            break
        while True:
            offered = unplaced.nearest(centre, offers)
            is_thorough = offers <= _MOST_THOROUGH_OFFERS
            pickups = _with_pickups_for_deliveries(instance, offered)
            entry.place_stops(instance, bee, pickups, is_thorough, False, added_costs)
            needed = _OFFERS_PER_STOP * int(bee.working.routes["size"].sum())
            is_full = len(offered) < offers or needed <= offers
            offers = max(needed + needed // 4, _LEAST_OFFERS)
            if is_full:
                break
        parts.append(_taken_out(bee))
        # Stops that cannot begin a route are left for the greedy insertion.
        unplaced.remove(parts[-1].stops if len(parts[-1].stops) else offered)
    return Tours.joined(parts)


def _with_pickups_for_deliveries(instance: Instance, stops: Indices) -> Indices:
    """A shipment is placed by its pickup."""
    return np.where(instance.sites["is_backhaul"][stops], stops, instance.terms["partner"][stops])


def _taken_out(bee: Bee) -> Tours:
    """The bee's one route. Its vehicle stays in use, and the bee may begin another."""
    tours, working = filling.working_tours(bee), bee.working
    working.nodes["route"][tours.stops], working.routes["size"], working.free[-1] = NO_ROUTE, 0, 1
    return tours


class _Unplaced:
    def __init__(self, points: Floats, stops: Indices) -> None:
        self._points, self._is_unplaced = points, np.zeros(len(points), np.bool_)
        self._is_unplaced[stops] = True
        self._build_tree()

    def __contains__(self, stop: int) -> bool:
        return bool(self._is_unplaced[stop])

    def remove(self, stops: Indices) -> None:
        self._is_unplaced[stops] = False

    def nearest(self, stop: int, count: int) -> Indices:
        """From the nearest on; fewer than `count` only if there are no more."""
        asked = 2 * count
        while True:
            found = self._tree.query(self._points[stop], k=min(asked, len(self._listed)))[1]
            near: Indices = self._listed[np.ravel(found)]
            is_all, near = len(near) == len(self._listed), near[self._is_unplaced[near]]
            if is_all or len(near) >= count:
                return near[:count]
            # A tree cannot forget a point, so it is built anew once that is cheaper than wading on.
            self._wasted += asked
            asked *= 2
            if self._wasted > len(self._listed):
                self._build_tree()

    def _build_tree(self) -> None:
        from scipy.spatial import KDTree

        self._listed = np.flatnonzero(self._is_unplaced).astype(np.uint32)
        self._tree = KDTree(self._points[self._listed], balanced_tree=False)
        self._wasted: int = 0
