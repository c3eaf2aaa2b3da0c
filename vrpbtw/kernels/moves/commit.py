"""Keeping or undoing a move, and remembering the best plan. Only touched routes are copied."""

import math

from vrpbtw.kernels.bee import NO_ROUTE, Bee
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.links import clear_pending, copy_route, use_vehicle
from vrpbtw.kernels.instance import Instance, Record, Records
from vrpbtw.kernels.rules.balance import rebalance


@inlined
def charge(route: Record) -> float:
    """A locked route that cannot yet be completed counts as missing stops, not as a cost."""
    return float(route.cost) if route.size and route.is_sound else 0.0


@inlined
def is_broken(route: Record) -> int:
    return 1 if route.size and not route.is_sound else 0


@inlined
def left_out_change(nodes: Records, kept_nodes: Records, stop: int) -> int:
    """1 if this move leaves the stop out, -1 if it brings it in, or else 0."""
    return int(nodes[stop].route == NO_ROUTE) - int(kept_nodes[stop].route == NO_ROUTE)


@inlined
def is_alternative(instance: Instance, stop: int) -> bool:
    """As at most one of a choice is served, each that comes or goes settles the whole choice."""
    return bool(instance.rules[0].has_choices and instance.terms[stop].is_alternative)


@routine
def note_balance(instance: Instance, bee: Bee) -> None:
    """Between moves, when the working plan is the kept one."""
    state = bee.move.state[0]
    state.balance_cost = rebalance(instance, bee.working, state.route_limit)
    for index in range(state.route_limit):
        route, kept = bee.working.routes[index], bee.kept.routes[index]
        kept.strain, kept.distance_strain = route.strain, route.distance_strain
        kept.time_strain = route.time_strain


@inlined
def note_left_out(bee: Bee, stop: int) -> None:
    state = bee.move.state[0]
    bee.left_out[state.left_out_count], bee.left_out_at[stop] = stop, state.left_out_count
    state.left_out_count += 1


@inlined
def _note_placed(bee: Bee, stop: int) -> None:
    state, gap = bee.move.state[0], bee.left_out_at[stop]
    state.left_out_count -= 1
    last = bee.left_out[state.left_out_count]
    bee.left_out[gap], bee.left_out_at[last] = last, gap


@inlined
def undo(bee: Bee) -> None:
    working, move, state = bee.working, bee.move, bee.move.state[0]
    for index in range(state.pending_count):
        working.nodes[move.pending[index]].route = NO_ROUTE
    for turn in range(state.touched_count):
        index = move.touched[turn]
        route = working.routes[index]
        if route.size:
            use_vehicle(working, route, -1)
        copy_route(bee.kept, working, index)
        if route.size:
            use_vehicle(working, route, 1)
        else:
            state.first_vacant = min(state.first_vacant, index)
    state.touched_count = 0
    clear_pending(state)


@routine
def keep(instance: Instance, bee: Bee) -> None:
    """Accept the move. Its routes must have been confirmed."""
    working, move, kept, state = bee.working, bee.move, bee.kept, bee.move.state[0]
    lock_weight = instance.rules[0].stop_count
    state.missing -= state.left_out_count
    for index in range(state.pending_count):
        stop = move.pending[index]
        change = left_out_change(working.nodes, kept.nodes, stop)
        if is_alternative(instance, stop):
            state.cost += change * instance.terms[stop].choice_penalty
            state.missing += change * instance.terms[stop].required_choices
        elif instance.sites[stop].penalty < math.inf:
            state.cost += change * instance.sites[stop].penalty
        elif change > 0:
            note_left_out(bee, stop)
        elif change < 0:
            _note_placed(bee, stop)
        kept.nodes[stop].route = NO_ROUTE
    state.missing += state.left_out_count
    for turn in range(state.touched_count):
        index = move.touched[turn]
        route = working.routes[index]
        route.is_touched = route.is_ruined = False
        state.cost += charge(route) - charge(kept.routes[index])
        state.overloaded += int(route.overload > 0) - int(kept.routes[index].overload > 0)
        state.missing += lock_weight * (is_broken(route) - is_broken(kept.routes[index]))
        copy_route(working, kept, index)
        if not bee.best.routes[index].is_outdated:
            bee.best.routes[index].is_outdated = True
            bee.outdated[state.outdated_count] = index
            state.outdated_count += 1
    state.touched_count = 0
    clear_pending(state)
    if instance.rules[0].has_balance:
        note_balance(instance, bee)
    cost = state.cost + state.balance_cost
    is_cheaper = state.missing == state.best_missing and cost < state.best_cost
    if not state.overloaded and (state.missing < state.best_missing or is_cheaper):
        state.best_missing, state.best_cost = state.missing, cost
        for turn in range(state.outdated_count):
            copy_route(kept, bee.best, bee.outdated[turn])
        state.outdated_count = 0
