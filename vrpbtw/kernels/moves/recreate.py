"""Greedy reinsertion with blinks (Christiaens and Vanden Berghe, 2020)."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_NODE, NO_ROUTE, NO_VEHICLE, Move, WorkingPlan
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record, Records
from vrpbtw.kernels.moves.bounds import tries_every_place
from vrpbtw.kernels.moves.choices import best_of_choice
from vrpbtw.kernels.moves.ejection import eject_for
from vrpbtw.kernels.moves.groups import bring_forward
from vrpbtw.kernels.moves.insertion import (
    cheapest_place,
    insert,
    penalty_with_partner,
    unplaced_partner,
)
from vrpbtw.kernels.rules.relations import is_passed_over

_BLINK_RATE: Final = 0.01
_MOST_EJECTIONS: Final = 2
# Shares of all moves. Windows rule out most distant legs, so there it pays less to try them all.
_GENEROUS: Final = 0.3
_BY_WORTH: Final = 0.5
_BEST_OF_CHOICE: Final = 0.6
_THOROUGH: Final = 0.02
_THOROUGH_WITH_WINDOWS: Final = 0.004
# Past this size the share of thorough moves falls, so that their time does not grow.
_MOST_STOPS_FOR_FULL_SHARE: Final = 1000


@inlined
def reinsert(instance: Instance, working: WorkingPlan, move: Move, cost_limit: float) -> bool:
    """Place the pending stops one by one; give up as soon as that must cost over `cost_limit`."""
    rules, state, sites = instance.rules[0], move.state[0], instance.sites
    _order_pending(rules, sites, move)
    # Stops that are worth serving only together need moves that overrate their penalties.
    generosity = 1 / (1 - uniform(state)) if uniform(state) < _GENEROUS else 1.0
    share = _THOROUGH_WITH_WINDOWS if rules.has_windows else _THOROUGH
    is_thorough = uniform(state) * max(rules.stop_count / _MOST_STOPS_FOR_FULL_SHARE, 1) < share
    is_thorough |= tries_every_place(instance, working)
    effort, counts_wages = working.effort[0], rules.least_time_cost > 0 and not rules.has_choices
    wages_due = _wages_due(instance, working, move) if counts_wages else 0.0
    index, ejections = -1, _MOST_EJECTIONS
    while index + 1 < state.pending_count:
        index += 1
        stop = move.pending[index]
        site, partner = sites[stop], unplaced_partner(instance, working, stop)
        if working.nodes[stop].route != NO_ROUTE or (partner != NO_NODE and not site.is_backhaul):
            continue
        penalty = penalty_with_partner(instance, working, stop)
        wages_due -= _least_wage(rules, site)
        if partner != NO_NODE:
            wages_due -= _least_wage(rules, sites[partner])
        if rules.has_ties and instance.terms[stop].link_count:
            bring_forward(instance, move, index)
        if rules.has_choices and is_passed_over(instance, working.nodes, stop):
            continue
        room = cost_limit - max(wages_due, 0.0)
        ceiling = min(penalty * generosity, room)
        is_best_of_choice = rules.has_choices and uniform(state) < _BEST_OF_CHOICE
        if is_best_of_choice:
            stop = best_of_choice(instance, working, move, stop, ceiling, _BLINK_RATE)
        effort.host = _refused_route(working, move) if effort.fills_refused else NO_ROUTE
        while True:
            place = cheapest_place(instance, working, move, stop, ceiling, _BLINK_RATE, is_thorough)
            is_settled, effort.host = effort.host == NO_ROUTE, NO_ROUTE
            if is_settled or place.vehicle != NO_VEHICLE:
                break
        cost = penalty if place.vehicle == NO_VEHICLE else place.cost
        if (
            rules.has_choices
            and place.vehicle == NO_VEHICLE
            and instance.terms[stop].is_alternative
        ):
            # Another of its choice may yet be served.
            cost = 0.0 if penalty < math.inf or not is_best_of_choice else cost
        if cost > room and ejections and partner == NO_NODE:
            ejections -= 1
            saved = eject_for(instance, working, move, stop, room - _least_wage(rules, site))
            if saved > -math.inf:
                wages_due += counts_wages * _least_wage(
                    rules, sites[move.pending[state.pending_count - 1]]
                )
                cost_limit, room = cost_limit + saved, cost_limit + saved - max(wages_due, 0.0)
                place = cheapest_place(instance, working, move, stop, room, 0.0, False)
                cost, effort.host = (
                    math.inf if place.vehicle == NO_VEHICLE else place.cost,
                    NO_ROUTE,
                )
        if room < math.inf:
            if cost > room:
                return False
            cost_limit -= cost
        if place.vehicle != NO_VEHICLE:
            insert(instance, working, move, stop, place)
    return True


@inlined
def _refused_route(working: WorkingPlan, move: Move) -> int:
    for index in range(move.state[0].touched_count):
        route = working.routes[move.touched[index]]
        if route.size and route.is_refused:
            return int(route.index)
    return NO_ROUTE


@routine
def _wages_due(instance: Instance, working: WorkingPlan, move: Move) -> float:
    """What the pending stops' services will cost, beyond what the ruined routes' waits can hide."""
    rules, state, due = instance.rules[0], move.state[0], 0.0
    for index in range(state.pending_count):
        if working.nodes[move.pending[index]].route == NO_ROUTE:
            due += _least_wage(rules, instance.sites[move.pending[index]])
    for index in range(state.touched_count):
        route = working.routes[move.touched[index]]
        if route.size and route.cost < math.inf:
            due -= rules.least_time_cost * (route.duration - route.busy)
    return due


@inlined
def _least_wage(rules: Record, site: Record) -> float:
    return float(min(rules.least_time_cost * site.service, site.penalty))


@routine
def _order_pending(rules: Record, sites: Records, move: Move) -> None:
    state = move.state[0]
    draw = uniform(state) * (17 if rules.has_windows else 11)
    is_by_worth = rules.has_optional_stops and uniform(state) < _BY_WORTH
    for index in range(state.pending_count):
        stop = move.pending[index]
        site = sites[stop]
        key = _worth_key(rules, site, state) if is_by_worth else _sort_key(site, state, draw)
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
        return float(-site.demand * (1 + uniform(state)))
    if draw < 11:
        return float(-site.remoteness if draw < 10 else site.remoteness)
    if draw < 13:
        return float(site.closes - site.opens)
    return float(site.opens if draw < 15 else -site.closes)


@inlined
def _worth_key(rules: Record, site: Record, state: Record) -> float:
    """Roughly by the penalty saved for the room and the time taken."""
    size = site.demand + rules.overrun_weight * site.service + rules.mean_demand * uniform(state)
    return float(-(site.penalty - _least_wage(rules, site)) / size)
