"""One bee's trip: everything it needs goes in and all it finds comes out, so it can run anywhere."""

import math
import time
from collections.abc import Callable
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.colony.tuning import T
from vrpbtw.kernels import loading
from vrpbtw.kernels.anneal import anneal
from vrpbtw.kernels.bee import TOUR, Bee, new_bee
from vrpbtw.kernels.instance import Floats, Indices, Instance, Records

_STRIDE_SECONDS: Final = 0.02
_FIRST_STRIDE_MOVES: Final = 50
_POOLED_PER_TRIP: Final = 8_000


class Patch(NamedTuple):
    """The part of a plan that one bee may change."""

    tours: Tours
    members: Indices
    """The stops of those tours, and any unplaced stops that it may add."""
    free: NDArray[np.int64]
    """[vehicle]: how many it may use, those on its tours included."""


class Trip(NamedTuple):
    patch: Patch
    seed: int
    moves: float
    seconds: float
    """It ends after `moves` or `seconds`; either may be infinite."""
    temperatures: tuple[float, float]
    """At its beginning and at its end."""
    pool_below: float = 0.0
    """The temperature from which on it remembers routes."""
    press_above: float = math.inf
    """The temperature down to which it presses to serve every required stop."""
    overload_price: float = 0.0
    """0 keeps every route within its capacity."""
    overloads: tuple[float, float] = (1.0, 1.0)
    """The share of routes that it aims to have overloaded, at its beginning and at its end."""
    absences: Floats | None = None
    """[stop]: how often each has been left out so far."""


class Harvest(NamedTuple):
    last: Plan
    best: Plan
    pooled: Tours
    absences: Floats | None
    tallies: NDArray[np.int64]


def fly(instance: Instance, trip: Trip, is_called_back: Callable[[], bool] = bool) -> Harvest:
    began = time.perf_counter()
    bee = _ready_bee(instance, trip)
    state = bee.move.state
    hot, cold = trip.temperatures
    moves_made, seconds_per_move = 0, 0.0
    while len(bee.members) and not is_called_back():
        now = time.perf_counter()
        progress = max(moves_made / trip.moves, (now - began) / trip.seconds)
        if progress >= 1:
            break
        expected_moves = trip.moves
        if trip.seconds < math.inf and seconds_per_move:
            expected_moves = max(min(expected_moves, trip.seconds / seconds_per_move), 1.0)
        stride = _stride(trip, expected_moves, progress, seconds_per_move)
        temperature = hot * (cold / hot) ** progress
        if (
            not state["overloaded"]
            and state["missing"] > state["best_missing"]
            and temperature <= trip.press_above
        ):
            bee = _ready_bee(
                instance, trip._replace(patch=trip.patch._replace(tours=best_plan(bee).tours))
            )
            state = bee.move.state
        bee.draft.lenience["target"] = max(
            len(trip.patch.tours.records)
            * trip.overloads[0]
            * (trip.overloads[1] / trip.overloads[0]) ** progress,
            0.2,
        )
        state["is_pressing"] = temperature > trip.press_above
        state["is_pooling"] = temperature <= trip.pool_below
        anneal(instance, bee, stride, temperature, (cold / hot) ** (1 / expected_moves))
        moves_made += stride
        seconds_per_move = (time.perf_counter() - now) / stride
    pooled = Tours(
        bee.pool.tours[: state["pooled_routes"][0]].copy(),
        bee.pool.stops[: state["pooled_stops"][0]].copy(),
    )
    absences = None if trip.absences is None else bee.absences
    return Harvest(kept_plan(bee), best_plan(bee), pooled, absences, bee.tallies)


def _ready_bee(instance: Instance, trip: Trip) -> Bee:
    is_pooling = trip.temperatures[1] <= trip.pool_below
    bee = load(
        instance, trip.patch, trip.seed, _POOLED_PER_TRIP if is_pooling else 0, trip.overload_price
    )
    if trip.absences is not None:
        bee.absences[:] = trip.absences
    loading.begin(instance, bee)
    return bee


def _stride(trip: Trip, expected_moves: float, progress: float, seconds_per_move: float) -> int:
    """How many moves to make before looking up. Only a timed trip may let the clock decide."""
    if trip.seconds == math.inf:
        return math.ceil(min(trip.moves / 8, 2000))
    if not seconds_per_move:
        return _FIRST_STRIDE_MOVES
    rest = expected_moves * (1 - progress)
    return math.ceil(min(_STRIDE_SECONDS / seconds_per_move, expected_moves / 8, rest + 10))


def load(
    instance: Instance, patch: Patch, seed: int, pool_size: int = 0, price: float = 0.0
) -> Bee:
    bee = new_bee(instance, patch.members, patch.free, seed, pool_size)
    if price:
        bee.draft.lenience["price"], bee.draft.lenience["leeway"] = (
            price,
            T.get("leeway", 1) * instance.rules["mean_demand"],
        )
    loading.load_tours(instance, bee, patch.tours.records, patch.tours.stops)
    return bee


def kept_plan(bee: Bee) -> Plan:
    state = bee.move.state[0]
    return Plan(_tours(bee, *bee.kept), int(state["missing"]), float(state["cost"]))


def best_plan(bee: Bee) -> Plan:
    state = bee.move.state[0]
    return Plan(_tours(bee, *bee.best), int(state["best_missing"]), float(state["best_cost"]))


def _tours(bee: Bee, nodes: Records, routes: Records) -> Tours:
    routes = routes[: bee.move.state["route_limit"][0]]
    records, stops = np.zeros(len(routes), TOUR), np.zeros(routes["size"].sum(), np.uint32)
    return Tours(records[: loading.write_tours(nodes, routes, records, stops)], stops)
