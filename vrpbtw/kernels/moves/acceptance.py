"""Judging a move against the kept plan."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_ROUTE, Bee
from vrpbtw.kernels.chance import below
from vrpbtw.kernels.instance import Instance
from vrpbtw.kernels.jit import inlined
from vrpbtw.kernels.moves.commit import charge, is_broken, left_out_change
from vrpbtw.kernels.route.refresh import refresh

_ABSENCES_PER_MOVE: Final = 8


@inlined
def room_left(instance: Instance, bee: Bee, allowance: float) -> float:
    """What placing or skipping the pending stops may cost, if the move is to be accepted."""
    working, move, kept, state = bee.working, bee.move, bee.kept, bee.move.state[0]
    room = allowance
    for turn in range(state.touched_count):
        now, before = working.routes[move.touched[turn]], kept.routes[move.touched[turn]]
        room += (
            charge(before)
            - now.cost
            + working.overloading[0].price * (before.overload - now.overload)
        )
    for index in range(state.pending_count):
        if kept.nodes[move.pending[index]].route == NO_ROUTE:
            room += instance.sites[move.pending[index]].penalty
    return room


@inlined
def is_new(bee: Bee) -> bool:
    """Many moves put every stop back where it was, and need no further work."""
    working, move, kept, state = bee.working, bee.move, bee.kept, bee.move.state[0]
    for index in range(state.pending_count):
        now, before = working.nodes[move.pending[index]], kept.nodes[move.pending[index]]
        if now.route != before.route or (now.route != NO_ROUTE and now.next != before.next):
            return True
    for turn in range(state.touched_count):
        now, before = working.routes[move.touched[turn]], kept.routes[move.touched[turn]]
        if now.vehicle != before.vehicle or abs(now.cost - before.cost) > 1e-12 * before.cost:
            return True
    return False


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
        if instance.sites[stop].penalty < math.inf:
            more_cost += change * instance.sites[stop].penalty
        else:
            more_missing += change
            more_absence += change * bee.absences[stop]
    for turn in range(state.touched_count):
        now, before = working.routes[move.touched[turn]], kept.routes[move.touched[turn]]
        refresh(instance, working, now)
        if is_broken(now) and not (is_broken(before) and now.size == now.locked_size):
            return False
        more_missing += instance.rules[0].stop_count * (is_broken(now) - is_broken(before))
        more_cost += (
            charge(now)
            - charge(before)
            + working.overloading[0].price * (now.overload - before.overload)
        )
    if state.counts_absences and state.left_out_count:
        for _ in range(min(state.left_out_count, _ABSENCES_PER_MOVE)):
            bee.absences[bee.left_out[below(state, state.left_out_count)]] += 1
        if more_absence != 0 and more_missing >= 0:
            return more_absence < 0
    return more_missing < 0 or (more_missing == 0 and more_cost <= allowance)
