"""The default foraging: reshape, ruin and recreate, under simulated annealing."""

import math
from typing import Final

from vrpbtw.kernels.bee import (
    GRAFT,
    REVERSAL,
    ROUTE_SPLIT,
    STRING_REMOVAL,
    TAIL_SWAP,
    VEHICLE_CHANGE,
    Bee,
    Move,
    WorkingPlan,
)
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.jit import inlined, kernel
from vrpbtw.kernels.moves.acceptance import is_accepted, is_new, room_left
from vrpbtw.kernels.moves.commit import keep, undo
from vrpbtw.kernels.moves.recreate import reinsert
from vrpbtw.kernels.moves.reshape import graft, reverse_stretch
from vrpbtw.kernels.moves.ruin import MEAN_REMOVED, add_pending, remove_strings
from vrpbtw.kernels.moves.tails import split_route, swap_tails
from vrpbtw.kernels.moves.vehicles import choose_cheapest_vehicle, try_other_vehicle
from vrpbtw.kernels.pool import remember

# Shares of all moves.
_TAIL_SWAPS: Final = 0.2
_ROUTE_SPLITS: Final = 0.01
_REVERSALS: Final = 0.05
_VEHICLE_CHANGES: Final = 0.1
_GRAFTS: Final = 0.006
_GRAFTS_IF_IRREGULAR: Final = 0.1
_AROUND_A_MISSING_STOP: Final = 0.3
# Moves dwell on one area for a while, so that its legs stay in the processor's cache.
_MOVES_PER_AREA: Final = 64
_STOPS_PER_AREA: Final = 32


@kernel
def anneal(instance: Instance, bee: Bee, moves: int, temperature: float, factor: float) -> None:
    """Try `moves` moves, multiplying the temperature by `factor` after each."""
    working, move, state = bee.working, bee.move, bee.move.state[0]
    routes = placed = area = 0
    for index in range(state.route_limit):
        routes += working.routes[index].size > 0
        placed += working.routes[index].size
    for turn in range(moves):
        allowance = -temperature * math.log(1 - uniform(state))
        temperature *= factor
        _adapt_overload_price(working.overloading[0], state)
        if turn % _MOVES_PER_AREA == 0:
            area = below(state, len(bee.members))
        seed = left_out = bee.members[(area + below(state, _STOPS_PER_AREA)) % len(bee.members)]
        if state.left_out_count:
            left_out = bee.left_out[below(state, state.left_out_count)]
            seed = left_out if uniform(state) < _AROUND_A_MISSING_STOP else seed

        operator = _reshape_routes(instance, working, move, seed)
        removed = MEAN_REMOVED if operator == STRING_REMOVAL else MEAN_REMOVED / 2
        remove_strings(instance, working, move, seed, removed, max(routes, 1), max(placed, 1))
        if state.left_out_count:
            add_pending(move, left_out)
        if operator == STRING_REMOVAL:
            operator = _reshape_ruins(instance, working, move)
        bee.tallies[operator, 0] += 1

        if (
            _recreate(instance, bee, allowance)
            and is_new(bee)
            and is_accepted(instance, bee, allowance)
        ):
            for index in range(state.touched_count if len(bee.pool.tours) else 0):
                remember(bee.pool, state, working.nodes, working.routes[move.touched[index]])
            missing, cost = state.missing, state.cost
            keep(instance, bee)
            bee.tallies[operator, 1] += state.missing < missing or state.cost < cost
        else:
            undo(instance, bee)


@inlined
def _adapt_overload_price(overloading: Record, state: Record) -> None:
    if overloading.leeway > 0:
        surplus = (state.overloaded - overloading.target) / (overloading.target + 1)
        overloading.price *= 1 + overloading.rate * min(surplus, 1.0)


@inlined
def _reshape_routes(instance: Instance, working: WorkingPlan, move: Move, seed: int) -> int:
    """Now and then make a large change at the seed, for the ruin to mend; return the operator."""
    draw = uniform(move.state[0])
    if draw < _TAIL_SWAPS:
        return TAIL_SWAP if swap_tails(instance, working, move, seed) else STRING_REMOVAL
    if draw < _TAIL_SWAPS + _ROUTE_SPLITS:
        return ROUTE_SPLIT if split_route(instance, working, move, seed) else STRING_REMOVAL
    if draw > 1 - _REVERSALS and reverse_stretch(instance, working, move, seed):
        return REVERSAL
    return STRING_REMOVAL


@inlined
def _reshape_ruins(instance: Instance, working: WorkingPlan, move: Move) -> int:
    """Now and then make a change that needs the room which the ruin has left."""
    draw = uniform(move.state[0])
    if draw < (_GRAFTS_IF_IRREGULAR if instance.rules[0].is_irregular else _GRAFTS):
        return GRAFT if graft(instance, working, move) else STRING_REMOVAL
    may_change = len(instance.vehicles) > 1 and draw > 1 - _VEHICLE_CHANGES
    return (
        VEHICLE_CHANGE
        if may_change and try_other_vehicle(instance, working, move)
        else STRING_REMOVAL
    )


@inlined
def _recreate(instance: Instance, bee: Bee, allowance: float) -> bool:
    """Reinsert the pending stops; False as soon as the move is too dear to be accepted."""
    working, move, state = bee.working, bee.move, bee.move.state[0]
    # Where a later step can lower the cost again, half of the moves are seen through to the end.
    may_recover = instance.rules[0].is_irregular or len(instance.vehicles) > 1
    is_unbounded = state.missing > 0 or (may_recover and uniform(state) < 0.5)
    cost_limit = math.inf if is_unbounded else room_left(instance, bee, allowance)
    if not (cost_limit >= 0 and reinsert(instance, working, move, cost_limit)):
        return False
    for index in range(state.touched_count if len(instance.vehicles) > 1 else 0):
        choose_cheapest_vehicle(instance, working, working.routes[move.touched[index]])
    return True
