"""Getting a part of a plan into a bee, filling it up, and reading it out again."""

import math
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.engine.tours import Plan, Tours
from vrpbtw.kernels import loading
from vrpbtw.kernels.bee import NO_ROUTE, TOUR, Bee, new_bee
from vrpbtw.kernels.instance import Floats, Indices, Instance, Records

# Trying every leg for every stop is worth about this many steps.
_MOST_THOROUGH_STEPS: Final = 20_000_000
_STOPS_AT_A_TIME: Final = 1000


class Region(NamedTuple):
    """The part of a plan that one bee may change."""

    tours: Tours
    members: Indices
    """The stops of those tours, and any unplaced stops that it may add."""
    free: NDArray[np.int64]
    """[vehicle]: how many it may use, those on its tours included."""


def load(
    instance: Instance, region: Region, seed: int = 0, pool_size: int = 0, leeway: float = 0.0
) -> Bee:
    """A bee with the region's tours, trimmed until they keep the rules."""
    bee = new_bee(instance, region.members, region.free, seed, pool_size)
    bee.working.overloading["leeway"] = leeway
    loading.load_tours(instance, bee, region.tours.records, region.tours.stops)
    return bee


def place(instance: Instance, bee: Bee, stops: Indices, keys: Floats | None = None) -> Floats:
    """Insert those of `stops` that are unplaced, greedily, by `keys` or else the remotest first.

    Gives, by stop, what each added or would have added.
    """
    sites = instance.sites[stops]
    must_wait = sites["is_backhaul"] & instance.rules["needs_linehaul"]
    is_optional = sites["penalty"] < math.inf
    order = stops[
        np.lexsort((-sites["remoteness"] if keys is None else keys, is_optional, must_wait))
    ]
    order = order[bee.working.nodes["route"][order] == NO_ROUTE]
    steps_per_leg = 100 if instance.rules["has_several_windows"][0] else 1
    is_thorough = len(order) * len(bee.members) * steps_per_leg <= _MOST_THOROUGH_STEPS
    added_costs = np.full(len(instance.sites), math.inf)
    for first in range(0, len(order), _STOPS_AT_A_TIME):
        loading.place_stops(
            instance, bee, order[first : first + _STOPS_AT_A_TIME], is_thorough, added_costs
        )
    return added_costs


def complete(instance: Instance, region: Region, keys: Floats | None = None) -> tuple[Plan, Floats]:
    """Load the region and place its other members: the plan, and the added_costs of `place`."""
    bee = load(instance, region)
    added_costs = place(instance, bee, region.members, keys)
    loading.begin(instance, bee)
    return kept_plan(bee), added_costs


def kept_plan(bee: Bee) -> Plan:
    state = bee.move.state[0]
    return Plan(_tours(bee, *bee.kept), int(state["missing"]), float(state["cost"]))


def best_plan(bee: Bee) -> Plan:
    """Until the bee has had a plan without overloads, it is empty and misses more than any."""
    state = bee.move.state[0]
    return Plan(_tours(bee, *bee.best), int(state["best_missing"]), float(state["best_cost"]))


def _tours(bee: Bee, nodes: Records, routes: Records) -> Tours:
    routes = routes[: bee.move.state["route_limit"][0]]
    records, stops = np.zeros(len(routes), TOUR), np.zeros(routes["size"].sum(), np.uint32)
    return Tours(records[: loading.write_tours(nodes, routes, records, stops)], stops)
