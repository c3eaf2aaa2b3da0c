"""A packed problem with its impossible stops set aside: what the bees work on."""

import math
from typing import Final

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony import trips
from vrpbtw.colony.packing import Packed, pack
from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.kernels import loading
from vrpbtw.kernels.instance import Floats, Indices, Instance
from vrpbtw.model.checks import Id
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.impossible import Obstacles
from vrpbtw.plan.unserved import Unserved

# So few stops can afford the slow moves that irregular problems need.
_TINY: Final = 12
# Trying every leg for every stop is worth about this many steps.
_MOST_THOROUGH_STEPS: Final = 20_000_000
_STOPS_AT_A_TIME: Final = 1000


@attrs.frozen
class Field:
    packed: Packed
    impossible: dict[Id, Unserved]
    members: Indices
    """All other stops."""

    @property
    def instance(self) -> Instance:
        return self.packed.instance

    @property
    def fleet(self) -> NDArray[np.int64]:
        counts: NDArray[np.int64] = self.instance.vehicles["count"].copy()
        return counts

    def unplaced(self, tours: Tours) -> Indices:
        return self.members[~np.isin(self.members, tours.stops, kind="table")]

    def complete(self, tours: Tours, order: Indices) -> tuple[Plan, Floats]:
        """Trim the tours until they keep the rules, then insert the stops of `order` greedily.

        Also gives, for each stop that was tried, what it added or would have added.
        """
        bee = trips.load(self.instance, trips.Patch(tours, self.members, self.fleet), seed=0)
        is_thorough = len(order) * len(self.members) <= _MOST_THOROUGH_STEPS
        quotes = np.full(len(order), math.inf)
        for first in range(0, len(order), _STOPS_AT_A_TIME):
            batch = slice(first, first + _STOPS_AT_A_TIME)
            loading.place_stops(self.instance, bee, order[batch], is_thorough, quotes[batch])
        loading.begin(self.instance, bee)
        return trips.kept_plan(bee), quotes

    def priced(self, tours: Tours) -> Plan:
        return self.complete(tours, self.members[:0])[0]

    def insertion_order(self, stops: Indices, keys: Floats) -> Indices:
        """By `keys`, but required stops first, and linehauls first if a route must have one."""
        sites = self.instance.sites[stops]
        must_wait = sites["is_backhaul"] & self.instance.rules["needs_linehaul"]
        return stops[np.lexsort((keys, sites["penalty"] < math.inf, must_wait))]


def survey(snapshot: Snapshot, *, must_tabulate: bool = False) -> Field:
    packed = pack(snapshot, must_tabulate)
    instance, sites = packed.instance, packed.instance.sites
    cheapest = np.full(len(sites), math.inf)
    loading.price_alone(instance, cheapest)
    sites["cheapest_alone"] = cheapest
    obstacles = Obstacles(snapshot)
    impossible: dict[Id, Unserved] = {}
    needs_company = len(sites) <= _TINY or bool(snapshot.statement.locks)
    for index in np.flatnonzero(np.isinf(cheapest) & ~sites["locked"]).tolist():
        stop = packed.stops[index]
        if (verdict := obstacles.verdict(stop)) is not None:
            impossible[stop.id] = verdict
        elif not obstacles.fits_alone(stop):
            needs_company = True
    instance.rules["is_irregular"] |= needs_company
    members = [index for index, stop in enumerate(packed.stops) if stop.id not in impossible]
    return Field(packed, impossible, np.array(members, np.uint32))
