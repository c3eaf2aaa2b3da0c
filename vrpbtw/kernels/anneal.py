"""The default foraging: reshape, ruin and recreate, under simulated annealing."""

import math
from typing import Final

from vrpbtw.kernels.acceptance import is_accepted, is_new, room_left
from vrpbtw.kernels.bee import (
    GRAFT,
    REVERSAL,
    ROUTE_SPLIT,
    STRING_REMOVAL,
    TAIL_SWAP,
    VEHICLE_CHANGE,
    Bee,
    Draft,
    Move,
)
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.jit import inlined, kernel
from vrpbtw.kernels.ledger import keep, undo
from vrpbtw.kernels.pool import remember
from vrpbtw.kernels.recreate import reinsert
from vrpbtw.kernels.reshape import graft, reverse_stretch
from vrpbtw.kernels.ruin import MEAN_REMOVED, add_pending, remove_strings
from vrpbtw.kernels.tails import split_route, swap_tails
from vrpbtw.kernels.vehicles import choose_cheapest_vehicle, try_other_vehicle

# Shares of all moves.
_TAIL_SWAPS: Final = 0.2
_ROUTE_SPLITS: Final = 0.01
_REVERSALS: Final = 0.05
_VEHICLE_CHANGES: Final = 0.1
_GRAFTS: Final = 0.006
_GRAFTS_IF_IRREGULAR: Final = 0.1
_AROUND_A_MISSING_STOP: Final = 0.3
# Moves dwell on one corner for a while, so that its legs stay in the processor's cache.
_MOVES_PER_CORNER: Final = 64
_STOPS_PER_CORNER: Final = 32


@kernel
def anneal(instance: Instance, bee: Bee, moves: int, temperature: float, cooling: float) -> None:
    """Try `moves` moves, multiplying the temperature by `cooling` after each."""
    draft, move, state = bee.draft, bee.move, bee.move.state[0]
    routes = placed = corner = 0
    for index in range(state.route_limit):
        routes += draft.routes[index].size > 0
        placed += draft.routes[index].size
    for turn in range(moves):
        allowance = -temperature * math.log(1 - uniform(state))
        temperature *= cooling
        _adapt_overload_price(draft.lenience[0], state)
        if turn % _MOVES_PER_CORNER == 0:
            corner = below(state, len(bee.members))
        seed = stray = bee.members[(corner + below(state, _STOPS_PER_CORNER)) % len(bee.members)]
        if state.waiting_count:
            stray = bee.waiting[below(state, state.waiting_count)]
            seed = stray if uniform(state) < _AROUND_A_MISSING_STOP else seed

        operator = _reshape_routes(instance, draft, move, seed)
        removed = MEAN_REMOVED if operator == STRING_REMOVAL else MEAN_REMOVED / 2
        remove_strings(instance, draft, move, seed, removed, max(routes, 1), max(placed, 1))
        if state.waiting_count:
            add_pending(move, stray)
        if operator == STRING_REMOVAL:
            operator = _reshape_ruins(instance, draft, move)
        bee.tallies[operator, 0] += 1

        if (
            _recreate(instance, bee, allowance)
            and is_new(bee)
            and is_accepted(instance, bee, allowance)
        ):
            for index in range(state.touched_count if len(bee.pool.tours) else 0):
                remember(bee.pool, state, draft.nodes, draft.routes[move.touched[index]])
            missing, cost = state.missing, state.cost
            keep(instance, bee)
            bee.tallies[operator, 1] += state.missing < missing or state.cost < cost
        else:
            undo(instance, bee)


@inlined
def _adapt_overload_price(lenience: Record, state: Record) -> None:
    if lenience.leeway > 0:
        surplus = (state.overloaded - lenience.target) / (lenience.target + 1)
        lenience.price *= 1 + lenience.rate * min(surplus, 1.0)


@inlined
def _reshape_routes(instance: Instance, draft: Draft, move: Move, seed: int) -> int:
    """Now and then make a large change at the seed, for the ruin to mend; return the operator."""
    draw = uniform(move.state[0])
    if draw < _TAIL_SWAPS:
        return TAIL_SWAP if swap_tails(instance, draft, move, seed) else STRING_REMOVAL
    if draw < _TAIL_SWAPS + _ROUTE_SPLITS:
        return ROUTE_SPLIT if split_route(instance, draft, move, seed) else STRING_REMOVAL
    if draw > 1 - _REVERSALS and reverse_stretch(instance, draft, move, seed):
        return REVERSAL
    return STRING_REMOVAL


@inlined
def _reshape_ruins(instance: Instance, draft: Draft, move: Move) -> int:
    """Now and then make a change that needs the room which the ruin has left."""
    draw = uniform(move.state[0])
    if draw < (_GRAFTS_IF_IRREGULAR if instance.rules[0].is_irregular else _GRAFTS):
        return GRAFT if graft(instance, draft, move) else STRING_REMOVAL
    may_change = len(instance.vehicles) > 1 and draw > 1 - _VEHICLE_CHANGES
    return (
        VEHICLE_CHANGE
        if may_change and try_other_vehicle(instance, draft, move)
        else STRING_REMOVAL
    )


@inlined
def _recreate(instance: Instance, bee: Bee, allowance: float) -> bool:
    """Reinsert the pending stops; False as soon as the move is too dear to be accepted."""
    draft, move, state = bee.draft, bee.move, bee.move.state[0]
    # Where a later step can lower the cost again, half of the moves are seen through to the end.
    may_recover = instance.rules[0].is_irregular or len(instance.vehicles) > 1
    is_unbounded = state.missing > 0 or (may_recover and uniform(state) < 0.5)
    budget = math.inf if is_unbounded else room_left(instance, bee, allowance)
    if not (budget >= 0 and reinsert(instance, draft, move, budget)):
        return False
    for index in range(state.touched_count if len(instance.vehicles) > 1 else 0):
        choose_cheapest_vehicle(instance, draft, draft.routes[move.touched[index]])
    return True
