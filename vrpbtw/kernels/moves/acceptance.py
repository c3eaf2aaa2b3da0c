"""Judging a move against the kept plan."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_ROUTE, Bee
from vrpbtw.kernels.chance import below
from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.editing.refresh import confirm
from vrpbtw.kernels.editing.trial import is_mended
from vrpbtw.kernels.instance import Instance
from vrpbtw.kernels.moves.commit import charge, is_alternative, is_broken, left_out_change
from vrpbtw.kernels.route.cost import steering
from vrpbtw.kernels.rules.guesses import guess
from vrpbtw.kernels.rules.relations import is_passed_over

_ABSENCES_PER_MOVE: Final = 8


@inlined
def room_left(instance: Instance, bee: Bee, allowance: float) -> float:
    """What placing or skipping the pending stops may cost, if the move is to be accepted."""
    move, guesses = bee.move, bee.working.effort[0].guesses
    room = allowance - _added_by_routes(bee, not guesses)
    for index in range(move.state[0].pending_count):
        stop = move.pending[index]
        if bee.kept.nodes[stop].route == NO_ROUTE and not (
            instance.rules[0].has_choices and is_passed_over(instance, bee.kept.nodes, stop)
        ):
            room += instance.sites[stop].penalty
        if guesses:
            route = bee.kept.routes[bee.kept.nodes[stop].route]
            room += min(guess(instance, bee.working, stop, route, route.vehicle), route.own_cost)
    return room


@inlined
def _added_by_routes(bee: Bee, is_hopeful: bool) -> float:
    """If `is_hopeful`, a route that own rules have not been asked about costs nothing by them."""
    working, move, added = bee.working, bee.move, 0.0
    for turn in range(move.state[0].touched_count):
        now, before = working.routes[move.touched[turn]], bee.kept.routes[move.touched[turn]]
        added += now.cost - charge(before)
        added -= now.own_cost if is_hopeful and now.size and not working.effort[0].consults else 0.0
        added += steering(working, now) - steering(working, before)
    return added


@inlined
def is_new(instance: Instance, bee: Bee) -> bool:
    """Many moves put every stop back where it was, and need no further work."""
    working, move, kept, state = bee.working, bee.move, bee.kept, bee.move.state[0]
    for index in range(state.pending_count):
        now, before = working.nodes[move.pending[index]], kept.nodes[move.pending[index]]
        if now.route != before.route or (now.route != NO_ROUTE and now.next != before.next):
            return True
    # An estimate differs from the kept cost even if nothing has changed.
    is_estimate = instance.rules[0].needs_schedule and not working.effort[0].is_careful
    for turn in range(state.touched_count):
        now, before = working.routes[move.touched[turn]], kept.routes[move.touched[turn]]
        if now.size and (
            now.vehicle != before.vehicle
            or now.reloads != before.reloads
            or _differ(now.distance, before.distance)
            or (_differ(now.cost, before.cost) and not is_estimate)
        ):
            return True
    return False


@inlined
def _differ(one: float, other: float) -> bool:
    return one != other and not abs(one - other) < 1e-12 * abs(other)


@inlined
def is_accepted(instance: Instance, bee: Bee, allowance: float) -> bool:
    """Work the touched routes out in full, and compare: first stops served, then cost.

    While it counts absences, a bee prefers to leave out the stops that it has least often left out
    (Christiaens and Vanden Berghe, 2020), so that the hard ones get placed first.
    """
    working, move, kept, state = bee.working, bee.move, bee.kept, bee.move.state[0]
    more_missing, more_absence, more_cost = 0, 0.0, 0.0
    for index in range(state.pending_count):
        stop = move.pending[index]
        change = left_out_change(working.nodes, kept.nodes, stop)
        if is_alternative(instance, stop):
            more_cost += change * instance.terms[stop].choice_penalty
            more_missing += change * instance.terms[stop].required_choices
        elif instance.sites[stop].penalty < math.inf:
            more_cost += change * instance.sites[stop].penalty
        else:
            more_missing += change
            more_absence += change * bee.absences[stop]
    if state.counts_absences:
        for _ in range(min(state.left_out_count, _ABSENCES_PER_MOVE)):
            bee.absences[bee.left_out[below(state, state.left_out_count)]] += 1
    if not (state.counts_absences and state.left_out_count):
        more_absence = 0.0
    # First by the move's own figures, which spares most bad moves the working out.
    has_broken_locks = state.missing - state.left_out_count >= instance.rules[0].stop_count
    estimate = more_cost + _added_by_routes(bee, True)
    if not (has_broken_locks or _is_good_enough(more_missing, more_absence, estimate, allowance)):
        return False
    for turn in range(state.touched_count):
        now, before = working.routes[move.touched[turn]], kept.routes[move.touched[turn]]
        confirm(instance, working, now)
        is_no_worse = now.size == now.locked_size or is_mended(now, before.lacking)
        if is_broken(now) and not (is_broken(before) and is_no_worse):
            return False
        more_missing += instance.rules[0].stop_count * (is_broken(now) - is_broken(before))
        more_cost += charge(now) - charge(before)
        more_cost += steering(working, now) - steering(working, before)
    return _is_good_enough(more_missing, more_absence, more_cost, allowance)


@inlined
def _is_good_enough(missing: int, absence: float, cost: float, allowance: float) -> bool:
    if absence != 0 and missing >= 0:
        return absence < 0
    return missing < 0 or (missing == 0 and cost <= allowance)
