"""The default foraging: ruin, reshape and recreate, under simulated annealing."""

import math

from vrpbtw.kernels.bee import (
    GRAFT,
    NO_ROUTE,
    REVERSAL,
    ROUTE_SPLIT,
    STRING_REMOVAL,
    TAIL_SWAP,
    VEHICLE_CHANGE,
    Bee,
)
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.instance import Instance
from vrpbtw.kernels.jit import inlined, kernel
from vrpbtw.kernels.ledger import charge, is_broken, keep, undo
from vrpbtw.kernels.pool import remember
from vrpbtw.kernels.recreate import reinsert
from vrpbtw.kernels.reshape import graft, reverse_stretch
from vrpbtw.kernels.routes import refresh
from vrpbtw.kernels.ruin import is_pending, remove_strings
from vrpbtw.kernels.tails import split_route, swap_tails
from vrpbtw.kernels.vehicles import choose_cheapest_vehicle, try_other_vehicle


@kernel
def anneal(instance: Instance, bee: Bee, moves: int, temperature: float, cooling: float) -> None:
    """Try `moves` moves, multiplying the temperature by `cooling` after each."""
    draft, move, state, rules = bee.draft, bee.move, bee.move.state[0], instance.rules[0]
    routes = placed = 0
    for index in range(state.route_limit):
        routes += draft.routes[index].size > 0
        placed += draft.routes[index].size
    mean_route_size = max(placed, 1) / max(routes, 1)
    corner = 0
    for turn_ in range(moves):
        allowance = -temperature * math.log(1 - uniform(state))
        temperature *= cooling

        lenience = draft.lenience[0]
        if lenience.leeway > 0:
            surplus = (state.overloaded - lenience.target) / (lenience.target + 1)
            lenience.price *= 1 + lenience.rate * min(surplus, 1.0)
        if turn_ % int(rules.t_a) == 0:
            corner = below(state, len(bee.members))
        seed = bee.members[(corner + below(state, 32)) % len(bee.members)]
        stray = seed
        if state.waiting_count:
            stray = bee.waiting[below(state, state.waiting_count)]
            if uniform(state) < rules.t_seedwait:
                seed = stray
        operator, draw = STRING_REMOVAL, uniform(state)
        if draw < rules.t_dtail:
            if swap_tails(instance, draft, move, seed):
                operator = TAIL_SWAP
        elif draw < rules.t_dtail + rules.t_rsplit and split_route(instance, draft, move, seed):
            operator = ROUTE_SPLIT
        elif draw > 1 - rules.t_reverse and reverse_stretch(instance, draft, move, seed):
            operator = REVERSAL
        remove_strings(
            instance,
            draft,
            move,
            seed,
            mean_route_size,
            rules.t_after if operator != STRING_REMOVAL else 1.0,
        )
        if state.waiting_count and not is_pending(move, stray):
            move.pending[state.pending_count] = stray
            state.pending_count += 1

        draw = uniform(state)
        if operator != STRING_REMOVAL:
            pass
        elif draw > 1 - rules.t_graft:
            if graft(instance, draft, move):
                operator = GRAFT
        elif len(instance.vehicles) > 1 and draw > 1 - rules.t_graft - rules.t_retype:
            if try_other_vehicle(instance, draft, move):
                operator = VEHICLE_CHANGE
        bee.tallies[operator, 0] += 1

        budget = math.inf
        if state.missing == 0 and not (rules.is_irregular and uniform(state) < 0.5):
            budget = allowance - _cost_change(bee) + _pending_penalties(instance, bee)
            if len(instance.vehicles) > 1 and uniform(state) < rules.t_nobudget:
                budget = math.inf
        if budget >= 0 and reinsert(instance, draft, move, budget):
            if len(instance.vehicles) > 1:
                for turn in range(state.touched_count):
                    choose_cheapest_vehicle(instance, draft, draft.routes[move.touched[turn]])
            if _is_new(bee) and _is_accepted(instance, bee, allowance):
                if state.is_pooling:
                    for turn in range(state.touched_count):
                        remember(instance, draft, bee.pool, state, draft.routes[move.touched[turn]])
                missing, cost = state.missing, state.cost
                keep(instance, bee)
                bee.tallies[operator, 1] += state.missing < missing or state.cost < cost
                continue
        if state.is_pooling and rules.t_b > 0:
            for turn in range(state.touched_count):
                remember(instance, draft, bee.pool, state, draft.routes[move.touched[turn]])
        undo(instance, bee)


@inlined
def _cost_change(bee: Bee) -> float:
    change = 0.0
    for turn in range(bee.move.state[0].touched_count):
        index = bee.move.touched[turn]
        now, before = bee.draft.routes[index], bee.kept.routes[index]
        change += (
            now.cost
            - charge(before)
            + bee.draft.lenience[0].price * (now.overload - before.overload)
        )
    return change


@inlined
def _pending_penalties(instance: Instance, bee: Bee) -> float:
    """What the kept plan pays for the pending stops that it skips."""
    total = 0.0
    for index in range(bee.move.state[0].pending_count):
        stop = bee.move.pending[index]
        if bee.kept.nodes[stop].route == NO_ROUTE:
            total += instance.sites[stop].penalty
    return total


@inlined
def _is_new(bee: Bee) -> bool:
    """Most moves put every stop back where it was, and need no further work."""
    draft, move, kept, state = bee.draft, bee.move, bee.kept, bee.move.state[0]
    for index in range(state.pending_count):
        now, before = draft.nodes[move.pending[index]], kept.nodes[move.pending[index]]
        if now.route != before.route or (now.route != NO_ROUTE and now.next != before.next):
            return True
    for turn in range(state.touched_count):
        now, before = draft.routes[move.touched[turn]], kept.routes[move.touched[turn]]
        if now.vehicle != before.vehicle or abs(now.cost - before.cost) > 1e-12 * before.cost:
            return True
    return False


@inlined
def _is_accepted(instance: Instance, bee: Bee, allowance: float) -> bool:
    draft, move, kept, state = bee.draft, bee.move, bee.kept, bee.move.state[0]
    more_missing, more_absence, more_cost = 0, 0.0, 0.0
    for index in range(state.pending_count):
        stop = move.pending[index]
        change = int(draft.nodes[stop].route == NO_ROUTE) - int(kept.nodes[stop].route == NO_ROUTE)
        if instance.sites[stop].penalty < math.inf:
            more_cost += change * instance.sites[stop].penalty
        else:
            more_missing += change
            more_absence += change * bee.absences[stop]
    for turn in range(state.touched_count):
        index = move.touched[turn]
        route = draft.routes[index]
        refresh(instance, draft, route)
        if is_broken(route) and not (
            is_broken(kept.routes[index]) and route.size == route.locked_size
        ):
            return False
        more_missing += instance.rules[0].stop_count * (
            is_broken(route) - is_broken(kept.routes[index])
        )
        more_cost += charge(route) - charge(kept.routes[index])
        more_cost += draft.lenience[0].price * (route.overload - kept.routes[index].overload)
    if state.is_pressing and state.waiting_count:
        for index in range(min(state.waiting_count, 8)):
            bee.absences[bee.waiting[below(state, state.waiting_count)]] += 1
        if more_absence != 0 and more_missing >= 0:
            return more_absence < 0
    return more_missing < 0 or (more_missing == 0 and more_cost <= allowance)
