"""Guessing what own rules would add for a stop, from what they have added in like cases.

There are several ideas of "like", and the one that has lately been right most often is used. A
guess only steers: no route is kept without its own answer.
"""

from typing import Final

import numpy as np

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import NEVER, Instance, Record

_SAME_VEHICLE, _SAME_ROUTE, _SAME_SIZE = range(3)
_MEMORY: Final = 0.995
# Shares of all moves: those that heed the rules at every step, at most and for each share of
# answers that object; and of those, the ones that guess, and that fill a refused route.
_HEEDING: Final = 0.95
_HEEDING_PER_OBJECTION: Final = 10.0
_GUESSING: Final = 0.96
_FILLING: Final = 0.3
# Guesses are of no use if so few are right, and of full use from so many on.
_ACCURACIES: Final = (0.6, 0.85)


@routine
def choose_how_to_heed(working: WorkingPlan, state: Record) -> None:
    """For one move. Rules that seldom object are asked only if it would be kept."""
    effort, accuracies = working.effort[0], working.accuracies
    objecting = effort.objections / (effort.answers + 1)
    heeds = uniform(state) < min(_HEEDING_PER_OBJECTION * objecting, _HEEDING)
    for likeness in range(len(accuracies)):
        if accuracies[likeness] > accuracies[effort.likeness]:
            effort.likeness = likeness
    trust = (accuracies[effort.likeness] - _ACCURACIES[0]) / (_ACCURACIES[1] - _ACCURACIES[0])
    effort.guesses = heeds and uniform(state) < min(trust, _GUESSING)
    effort.consults = heeds and not effort.guesses
    effort.fills_refused = effort.consults and uniform(state) < _FILLING
    if state.missing and uniform(state) < _FILLING:
        effort.guesses, effort.consults, effort.fills_refused = False, True, True


@routine
def guess(
    instance: Instance, working: WorkingPlan, stop: int, route: Record, vehicle: int
) -> float:
    likeness = working.effort[0].likeness
    key = _key(instance, likeness, stop, route, vehicle)
    known = working.guesses[likeness, key & np.uint64(working.guesses.shape[1] - 1)]
    return float(known.cost) if known.key == key else 0.0


@routine
def learn(
    instance: Instance, working: WorkingPlan, stop: int, route: Record, vehicle: int, added: float
) -> None:
    """`route` is without the stop. What is forbidden adds infinity."""
    for likeness in range(len(working.accuracies)):
        key = _key(instance, likeness, stop, route, vehicle)
        known = working.guesses[likeness, key & np.uint64(working.guesses.shape[1] - 1)]
        if known.key == key:
            is_right = known.cost == added or abs(known.cost - added) < 1e-6 * min(added, NEVER)
            working.accuracies[likeness] += (1 - _MEMORY) * (
                is_right - working.accuracies[likeness]
            )
        known.key, known.cost = key, added


@inlined
def _key(instance: Instance, likeness: int, stop: int, route: Record, vehicle: int) -> np.uint64:
    key: np.uint64 = instance.vehicles[vehicle].key
    if likeness == _SAME_SIZE:
        return key + np.uint64(route.size)
    return (
        key
        + np.uint64(instance.sites[stop].key)
        + np.uint64(route.index * (likeness == _SAME_ROUTE))
    )
