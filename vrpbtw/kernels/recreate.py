"""Greedy reinsertion with blinks (Christiaens and Vanden Berghe, 2020)."""

import math

from vrpbtw.kernels.bee import NO_ROUTE, Draft, Move
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.insertion import cheapest_place, insert
from vrpbtw.kernels.instance import Instance
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.pricing import NO_VEHICLE


@inlined
def reinsert(instance: Instance, draft: Draft, move: Move, budget: float) -> bool:
    """Place the pending stops one by one; give up as soon as that costs more than `budget`."""
    rules, state = instance.rules[0], move.state[0]
    _order_pending(instance.sites, instance.rules, move)
    # Stops that are worth serving only together need moves that overrate their penalties.
    generosity = 1.0 if uniform(state) < rules.t_generous else 1 / (1 - uniform(state))
    is_thorough = uniform(state) < rules.t_thorough
    share = rules.t_slack * budget / max(state.pending_count, 1) if budget < math.inf else 0.0
    for index in range(state.pending_count):
        stop = move.pending[index]
        if draft.nodes[stop].route != NO_ROUTE:
            continue
        penalty = instance.sites[stop].penalty
        ceiling = min(penalty * generosity, budget - share * (state.pending_count - 1 - index))
        cost, after, vehicle = cheapest_place(
            instance, draft, move, stop, ceiling, rules.t_blink, is_thorough
        )
        if vehicle == NO_VEHICLE:
            cost = penalty
        else:
            insert(instance, draft, move, stop, after, vehicle)
        if budget < math.inf:
            budget -= cost
            if budget < 0:
                return False
    return True


@routine
def _order_pending(sites, rules_, move: Move) -> None:
    state, rules = move.state[0], rules_[0]
    draw = uniform(state) * (rules.t_orders if rules.has_windows else 11)
    backhauls_last = rules.needs_linehaul and uniform(state) < rules.t_bhlast
    for index in range(state.pending_count):
        stop = move.pending[index]
        site = sites[stop]
        if draw < 4:
            key = uniform(state)
        elif draw < 8:
            key = -site.demand
        elif draw < 10:
            key = -site.remoteness
        elif draw < 11:
            key = site.remoteness
        elif draw < 13:
            key = site.closes - site.opens
        elif draw < 15:
            key = site.opens
        else:
            key = -site.closes
        if backhauls_last and site.is_backhaul:
            key += 1e9
        while index > 0 and move.sort_keys[index - 1] > key:
            move.pending[index] = move.pending[index - 1]
            move.sort_keys[index] = move.sort_keys[index - 1]
            index -= 1
        move.pending[index], move.sort_keys[index] = stop, key
