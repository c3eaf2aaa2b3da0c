"""The default foraging: reshape, ruin and recreate, under simulated annealing."""

import math
from typing import Final

from vrpbtw.kernels.bee import (
    GRAFT,
    GROUP_INSERTION,
    NO_ROUTE,
    RELOAD_CHANGE,
    REVERSAL,
    ROUTE_REMOVAL,
    ROUTE_SPLIT,
    STRING_REMOVAL,
    TAIL_SWAP,
    TRIP_EXCHANGE,
    VEHICLE_CHANGE,
    Bee,
    Move,
    WorkingPlan,
)
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.links import add_pending
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.moves.acceptance import is_accepted, is_new, room_left
from vrpbtw.kernels.moves.choices import choose_anew, served_instead
from vrpbtw.kernels.moves.commit import keep, note_balance, undo
from vrpbtw.kernels.moves.groups import complete_groups
from vrpbtw.kernels.moves.recreate import reinsert
from vrpbtw.kernels.moves.reshape import graft, reverse_stretch
from vrpbtw.kernels.moves.ruin import (
    MEAN_REMOVED,
    gather_unplaced,
    remove_route,
    remove_strings,
)
from vrpbtw.kernels.moves.tails import split_route, swap_tails
from vrpbtw.kernels.moves.trips import change_reload, exchange_trips
from vrpbtw.kernels.moves.vehicles import choose_cheapest_vehicle, try_other_vehicle
from vrpbtw.kernels.pool import remember
from vrpbtw.kernels.rules.guesses import choose_how_to_heed

# Shares of all moves.
_TAIL_SWAPS: Final = 0.2
_ROUTE_SPLITS: Final = 0.01
_REVERSALS: Final = 0.05
_ROUTE_REMOVALS: Final = 0.003
_RELOAD_CHANGES: Final = 0.05
_TRIP_EXCHANGES: Final = 0.1
_VEHICLE_CHANGES: Final = 0.1
_GRAFTS: Final = 0.006
_GRAFTS_IF_IRREGULAR: Final = 0.1
_AROUND_A_MISSING_STOP: Final = 0.3
# Moves that go on however dear they seem, as a change of vehicle or a new road may yet save them.
_SEEN_THROUGH: Final = 0.15
_SEEN_THROUGH_IF_IRREGULAR: Final = 0.5
# Of the moves around an optional stop that is left out.
_GROUP_INSERTIONS: Final = 0.03
# And around any, where a route that own rules refuse is filled.
_FILLINGS: Final = 0.3
# Of the moves in a problem with choices.
_CHOOSING_ANEW: Final = 0.7
# The shares by which a toll changes, with one move for each stop of its route.
_TOLL_RISE: Final = 0.07
_TOLL_FALL: Final = 0.01
_MOST_TOLL: Final = 100.0
# Moves dwell on one area for a while, so that its legs stay in the processor's cache.
_MOVES_PER_AREA: Final = 128
_STOPS_PER_AREA: Final = 32


@routine
def anneal(instance: Instance, bee: Bee, moves: int, temperature: float, factor: float) -> None:
    """Try `moves` moves, multiplying the temperature by `factor` after each."""
    rules, working, move, state = instance.rules[0], bee.working, bee.move, bee.move.state[0]
    if rules.has_balance:
        note_balance(instance, bee)
    routes = placed = area = 0
    for index in range(state.route_limit):
        routes += working.routes[index].size > 0
        placed += working.routes[index].size
    for turn in range(moves):
        # The root keeps out the rare great setbacks, which take long to mend.
        allowance = temperature * math.sqrt(-math.log(1 - uniform(state)))
        temperature *= factor
        _adapt_overload_price(working.overloading[0], state)
        working.effort[0].is_careful = (
            rules.careful_share > 0 and uniform(state) < rules.careful_share
        )
        if rules.has_own_rules:
            if working.effort[0].has_given_up:
                break
            choose_how_to_heed(working, state)
        if turn % _MOVES_PER_AREA == 0:
            area = below(state, len(bee.members))
        seed = left_out = bee.members[(area + below(state, _STOPS_PER_AREA)) % len(bee.members)]
        if rules.has_choices:
            seed = served_instead(instance, working, seed)
        _adapt_toll(bee, working.nodes[seed].route)
        if state.left_out_count:
            left_out = bee.left_out[below(state, state.left_out_count)]
            seed = left_out if uniform(state) < _AROUND_A_MISSING_STOP else seed

        operator = _reshape_routes(instance, working, move, seed)
        removed = MEAN_REMOVED if operator == STRING_REMOVAL else MEAN_REMOVED / 2
        remove_strings(instance, working, move, seed, removed, max(routes, 1), max(placed, 1))
        if state.left_out_count:
            add_pending(move, left_out)
        if rules.has_shipments or rules.has_relations:
            complete_groups(instance, working, move)
        operator = _reshape_ruins(instance, bee, operator)
        bee.tallies[operator, 0] += 1

        if (
            _recreate(instance, bee, allowance)
            and is_new(instance, bee)
            and is_accepted(instance, bee, allowance)
        ):
            for index in range(state.touched_count if len(bee.pool.tours) else 0):
                remember(bee.pool, state, working, working.routes[move.touched[index]])
            missing, cost = state.missing, state.cost
            keep(instance, bee)
            bee.tallies[operator, 1] += state.missing < missing or state.cost < cost
        else:
            undo(bee)
    effort = working.effort[0]
    effort.consults = rules.has_own_rules
    effort.guesses = effort.fills_refused = effort.has_given_up = False


@inlined
def _adapt_overload_price(overloading: Record, state: Record) -> None:
    if overloading.leeway > 0:
        surplus = (state.overloaded - overloading.target) / (overloading.target + 1)
        overloading.price *= 1 + overloading.rate * min(surplus, 1.0)


@inlined
def _adapt_toll(bee: Bee, index: int) -> None:
    """An overload grows dearer where it stays, so it moves on until it finds a route with room."""
    route = bee.working.routes[index]
    if route.overload > 0:
        route.toll = min(route.toll + (1 + route.toll) * _TOLL_RISE / route.size, _MOST_TOLL)
    elif route.toll > 0 and route.size:
        route.toll *= 1 - _TOLL_FALL / route.size
    bee.kept.routes[index].toll = route.toll


@inlined
def _reshape_routes(instance: Instance, working: WorkingPlan, move: Move, seed: int) -> int:
    """Now and then make a large change at the seed, for the ruin to mend; return the operator."""
    draw = uniform(move.state[0])
    if working.nodes[seed].route == NO_ROUTE:
        is_optional = instance.sites[seed].penalty < math.inf
        if draw < (
            _FILLINGS if working.effort[0].fills_refused else _GROUP_INSERTIONS * is_optional
        ):
            gather_unplaced(instance, working, move, seed)
            return GROUP_INSERTION
        return STRING_REMOVAL
    draw -= _TAIL_SWAPS
    if draw < 0:
        return _if_done(swap_tails(instance, working, move, seed), TAIL_SWAP)
    draw -= _ROUTE_SPLITS
    if draw < 0:
        return _if_done(split_route(instance, working, move, seed), ROUTE_SPLIT)
    draw -= _REVERSALS
    if draw < 0:
        return _if_done(reverse_stretch(instance, working, move, seed), REVERSAL)
    draw -= _ROUTE_REMOVALS
    if draw < 0:
        return _if_done(remove_route(instance, working, move, seed), ROUTE_REMOVAL)
    if not instance.rules[0].has_reloads:
        return STRING_REMOVAL
    draw -= _RELOAD_CHANGES
    if draw < 0:
        return _if_done(change_reload(instance, working, move, seed), RELOAD_CHANGE)
    if draw < _TRIP_EXCHANGES:
        return _if_done(exchange_trips(instance, working, move, seed), TRIP_EXCHANGE)
    return STRING_REMOVAL


@inlined
def _reshape_ruins(instance: Instance, bee: Bee, operator: int) -> int:
    """Now and then make a change that needs the room which the ruin has left."""
    rules, working, move = instance.rules[0], bee.working, bee.move
    if operator == GROUP_INSERTION:
        graft(instance, working, move)
    if operator != STRING_REMOVAL:
        return operator
    draw = uniform(move.state[0])
    if draw < (_GRAFTS_IF_IRREGULAR if rules.is_irregular else _GRAFTS):
        return _if_done(graft(instance, working, move), GRAFT)
    if len(instance.vehicles) > 1 and draw > 1 - _VEHICLE_CHANGES:
        return _if_done(try_other_vehicle(instance, working, move), VEHICLE_CHANGE)
    return STRING_REMOVAL


@inlined
def _if_done(is_done: bool, operator: int) -> int:
    return operator if is_done else STRING_REMOVAL


@inlined
def _recreate(instance: Instance, bee: Bee, allowance: float) -> bool:
    """Reinsert the pending stops; False as soon as the move is too dear to be accepted."""
    working, move, state = bee.working, bee.move, bee.move.state[0]
    share = 0.0
    if instance.rules[0].is_irregular or len(instance.vehicles) > 1:
        share = _SEEN_THROUGH_IF_IRREGULAR if instance.rules[0].is_irregular else _SEEN_THROUGH
    is_unbounded = state.missing > 0 or (share > 0 and uniform(state) < share)
    cost_limit = math.inf if is_unbounded else room_left(instance, bee, allowance)
    chooses_anew = instance.rules[0].has_choices and uniform(state) < _CHOOSING_ANEW
    if chooses_anew:
        cost_limit += instance.rules[0].spacing
    if not (cost_limit >= 0 and reinsert(instance, working, move, cost_limit)):
        return False
    for index in range(state.touched_count if chooses_anew else 0):
        choose_anew(instance, working, move, working.routes[move.touched[index]])
    for index in range(state.touched_count if len(instance.vehicles) > 1 else 0):
        choose_cheapest_vehicle(instance, working, working.routes[move.touched[index]])
    return True
