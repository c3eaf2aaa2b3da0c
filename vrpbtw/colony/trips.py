"""One bee's trip: all it needs goes in and all it finds comes out, so it can run anywhere."""

import math
import time
from collections.abc import Callable
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony import patches
from vrpbtw.colony.heat import Heat
from vrpbtw.colony.patches import Patch
from vrpbtw.colony.tours import Plan, Tours, rank
from vrpbtw.kernels import loading
from vrpbtw.kernels.anneal import anneal
from vrpbtw.kernels.bee import Bee
from vrpbtw.kernels.instance import Floats, Instance

_STRIDE_SECONDS: Final = 0.02
_LEAST_STRIDES: Final = 16
_POOLED_PER_TRIP: Final = 30_000


class Memory(NamedTuple):
    """What a bee has learnt, to be carried on to the next trip from the same source."""

    overload_price: float
    absences: Floats | None = None
    """[stop]: how often each has been left out; None while all are served."""


class Trip(NamedTuple):
    patch: Patch
    seed: int
    moves: float
    seconds: float
    """It ends after `moves` or `seconds`; either may be infinite."""
    heat: Heat
    stages: tuple[float, float]
    """The part of the cooling that it covers, which runs from 0 to 1."""
    is_pooling: bool
    memory: Memory


class Harvest(NamedTuple):
    last: Plan
    """Where the annealing stands. Its routes may be overloaded."""
    best: Plan
    pooled: Tours
    memory: Memory
    tallies: NDArray[np.int64]


def fly(instance: Instance, trip: Trip, is_called_back: Callable[[], bool] = bool) -> Harvest:
    began = time.perf_counter()
    flight = _Flight(instance, trip)
    moves_made, seconds_per_move = 0, math.inf
    while not is_called_back():
        now = time.perf_counter()
        progress = max(moves_made / trip.moves, (now - began) / trip.seconds)
        if progress >= 1:
            break
        # Only a timed trip may let the clock decide anything.
        if trip.seconds == math.inf:
            expected = trip.moves
            stride = min(expected / _LEAST_STRIDES, _untimed_stride(instance, trip.patch))
        else:
            expected = min(trip.moves, trip.seconds / seconds_per_move + 400)
            stride = min(expected / _LEAST_STRIDES, _STRIDE_SECONDS / seconds_per_move + 20)
        moves = math.ceil(min(stride, expected * (1 - progress)))
        flight.advance(moves, progress, expected)
        moves_made += moves
        seconds_per_move = (time.perf_counter() - now) / moves
    return flight.harvest()


def _untimed_stride(instance: Instance, patch: Patch) -> float:
    """Moves that take some tens of milliseconds. A move's time grows with its routes' length."""
    route_size = len(patch.tours.stops) / max(len(patch.tours.records), 1)
    return (20_000 if instance.rules["is_detailed"][0] else 200_000) / max(route_size, 50)


class _Flight:
    def __init__(self, instance: Instance, trip: Trip) -> None:
        self._instance, self._trip = instance, trip
        self._bests: list[Plan] = []
        self._pooled: list[Tours] = []
        self._tallies: list[NDArray[np.int64]] = []
        self._bee = self._new_bee(
            trip.patch.tours, trip.memory, trip.heat.leeway_at(trip.stages[0])
        )

    def advance(self, moves: int, progress: float, expected_moves: float) -> None:
        heat, (first, last) = self._trip.heat, self._trip.stages
        stage = first + (last - first) * progress
        state, lenience = self._bee.move.state[0], self._bee.draft.lenience[0]
        if heat.leeway_at(stage) == 0 and state["overloaded"]:
            self._start_over(patches.kept_plan(self._bee).tours)
        elif not heat.is_pressing_at(stage) and state["missing"] > state["best_missing"]:
            self._start_over(patches.best_plan(self._bee).tours)
        state, lenience = self._bee.move.state[0], self._bee.draft.lenience[0]
        cooling_moves = expected_moves / (last - first)
        state["is_pressing"] = heat.is_pressing_at(stage)
        lenience["leeway"] = min(lenience["leeway"], heat.leeway_at(stage))
        lenience["price"] = heat.bounded_price(lenience["price"])
        lenience["target"] = heat.overloads_at(stage, len(self._trip.patch.tours.records))
        # Fast enough to move far within a cooling, but not to overflow within a stride.
        rate = max(0.1 / len(self._bee.members), 100 / cooling_moves)
        lenience["rate"] = min(rate, 5 / moves, 0.5)
        cooling = (heat.cold / heat.hot) ** (1 / cooling_moves)
        anneal(self._instance, self._bee, moves, heat.temperature_at(stage), cooling)

    def harvest(self) -> Harvest:
        last, memory = patches.kept_plan(self._bee), self._memory()
        self._collect()
        if self._bee.move.state["overloaded"][0]:
            self._bests.append(
                patches.complete(self._instance, self._trip.patch._replace(tours=last.tours))[0]
            )
        tallies = np.sum(self._tallies, axis=0)
        return Harvest(
            last, min(self._bests, key=rank), Tours.joined(self._pooled), memory, tallies
        )

    def _new_bee(self, tours: Tours, memory: Memory, leeway: float) -> Bee:
        trip = self._trip
        seed = trip.seed + len(self._tallies)
        bee = patches.load(
            self._instance,
            trip.patch._replace(tours=tours),
            seed,
            _POOLED_PER_TRIP * trip.is_pooling,
            leeway,
        )
        if bee.draft.routes["size"].sum() < len(tours.stops):
            patches.place(self._instance, bee, trip.patch.members)
        bee.draft.lenience["price"] = memory.overload_price
        if memory.absences is not None:
            bee.absences[:] = memory.absences
        loading.begin(self._instance, bee)
        return bee

    def _start_over(self, tours: Tours) -> None:
        self._collect()
        self._bee = self._new_bee(tours, self._memory(), leeway=0.0)

    def _memory(self) -> Memory:
        absences = self._bee.absences if self._bee.move.state["missing"][0] else None
        return Memory(float(self._bee.draft.lenience["price"][0]), absences)

    def _collect(self) -> None:
        bee, state = self._bee, self._bee.move.state[0]
        self._bests.append(patches.best_plan(bee))
        self._pooled.append(
            Tours(bee.pool.tours[: state["pooled_routes"]], bee.pool.stops[: state["pooled_stops"]])
        )
        self._tallies.append(bee.tallies)
