"""Greedy reinsertion with blinks (Christiaens and Vanden Berghe, 2020)."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.instance import Instance, Record, Records
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.moves.insertion import cheapest_place, insert
from vrpbtw.kernels.route.insertion_cost import NO_VEHICLE

_BLINK_RATE: Final = 0.01
# Shares of all moves. Windows rule out most distant legs, so there it pays less to try them all.
_GENEROUS: Final = 0.3
_THOROUGH: Final = 0.02
_THOROUGH_WITH_WINDOWS: Final = 0.004


@inlined
def reinsert(instance: Instance, working: WorkingPlan, move: Move, cost_limit: float) -> bool:
    """Place the pending stops one by one; give up as soon as that costs more than `cost_limit`."""
    has_windows, state = instance.rules[0].has_windows, move.state[0]
    _order_pending(instance.sites, move, has_windows)
    # Stops that are worth serving only together need moves that overrate their penalties.
    generosity = 1 / (1 - uniform(state)) if uniform(state) < _GENEROUS else 1.0
    is_thorough = uniform(state) < (_THOROUGH_WITH_WINDOWS if has_windows else _THOROUGH)
    for index in range(state.pending_count):
        stop = move.pending[index]
        if working.nodes[stop].route != NO_ROUTE:
            continue
        penalty = instance.sites[stop].penalty
        ceiling = min(penalty * generosity, cost_limit)
        cost, after, vehicle = cheapest_place(
            instance, working, move, stop, ceiling, _BLINK_RATE, is_thorough
        )
        if vehicle == NO_VEHICLE:
            cost = penalty
        else:
            insert(instance, working, move, stop, after, vehicle)
        if cost_limit < math.inf:
            cost_limit -= cost
            if cost_limit < 0:
                return False
    return True


@routine
def _order_pending(sites: Records, move: Move, has_windows: bool) -> None:
    state = move.state[0]
    draw = uniform(state) * (17 if has_windows else 11)
    for index in range(state.pending_count):
        stop = move.pending[index]
        key = _sort_key(sites[stop], state, draw)
        while index > 0 and move.sort_keys[index - 1] > key:
            move.pending[index] = move.pending[index - 1]
            move.sort_keys[index] = move.sort_keys[index - 1]
            index -= 1
        move.pending[index], move.sort_keys[index] = stop, key


@inlined
def _sort_key(site: Record, state: Record, draw: float) -> float:
    """The orders have the weights 4, 4, 2 and 1, and those by windows 2 each."""
    if draw < 4:
        return uniform(state)
    if draw < 8:
        return float(-site.demand)
    if draw < 11:
        return float(-site.remoteness if draw < 10 else site.remoteness)
    if draw < 13:
        return float(site.closes - site.opens)
    return float(site.opens if draw < 15 else -site.closes)
