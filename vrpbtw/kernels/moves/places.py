"""Pricing the listed legs for one stop. The cheapest place so far is `move.places[BEST]`."""

from typing import Final

from vrpbtw.kernels.bee import NO_NODE, Move, WorkingPlan
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.detailed_cost import detailed_cost
from vrpbtw.kernels.editing.insertion_cost import insertion_cost
from vrpbtw.kernels.editing.trial import trial_cost, vetted_cost
from vrpbtw.kernels.instance import NO_RELOAD, Instance, Record
from vrpbtw.kernels.moves.bounds import least_added, tries_every_place
from vrpbtw.kernels.route.details import driving_from, measure
from vrpbtw.kernels.rules.checks import allows_place

BEST: Final = 0
IN_HAND: Final = 1


@inlined
def offer(move: Move, cost: float, blink_rate: float) -> None:
    """Keep the place in hand if it is the cheapest so far, unless it is overlooked."""
    if cost < move.places[BEST].cost and uniform(move.state[0]) >= blink_rate:
        move.places[IN_HAND].cost = cost
        move.places[BEST] = move.places[IN_HAND]


@inlined
def _offer_estimate(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, cost: float, blink_rate: float
) -> None:
    if cost < move.places[BEST].cost:
        if instance.rules[0].vets_places:
            cost = vetted_cost(instance, working, stop, move.places[IN_HAND], cost)
        offer(move, cost, blink_rate)


@inlined
def price_plain_legs(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, count: int, blink_rate: float
) -> None:
    nodes, rank = working.nodes, instance.sites[stop].rank
    has_breaks, has_traffic = instance.rules[0].has_breaks, instance.rules[0].has_traffic
    best, place = move.places[BEST], move.places[IN_HAND]
    place.partner_after, place.reload_in, place.reload_out = NO_NODE, NO_RELOAD, NO_RELOAD
    for index in range(count):
        listed = move.legs[index]
        if listed.least >= best.cost:
            continue
        before = nodes[listed.after]
        following = nodes[before.next]
        if before.rank <= rank <= following.rank_in and not following.locked:
            place.after, place.vehicle = listed.after, working.routes[before.route].vehicle
            if has_traffic or (has_breaks and working.details[listed.after].rest):
                cost = detailed_cost(instance, working, stop, place)
            else:
                cost = insertion_cost(instance, working, stop, place)
            _offer_estimate(instance, working, move, stop, cost, blink_rate)


@routine
def price_detailed_legs(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, count: int, blink_rate: float
) -> None:
    """On each leg, with and without a reload before the stop, and with and without one after."""
    nodes, site = working.nodes, instance.sites[stop]
    best, place = move.places[BEST], move.places[IN_HAND]
    place.partner_after = NO_NODE
    is_careful, tries_all = working.effort[0].is_careful, tries_every_place(instance, working)
    for index in range(count):
        after = move.legs[index].after
        before = nodes[after]
        following, route = nodes[before.next], working.routes[before.route]
        if following.locked or move.legs[index].least >= best.cost:
            continue
        vehicle = instance.vehicles[route.vehicle]
        depots = instance.reload_sites[route.vehicle]
        choices_in, choices_out, spare = reload_choices(instance, working, route, after)
        old_driving = driving_from(instance, working, after)
        clock = working.details[after].clock if vehicle.period_count else 0.0
        for choice_in in range(choices_in):
            way_in = measure(instance, vehicle, before.site, depots[choice_in], stop, clock)
            for choice_out in range(choices_out if spare > (choice_in > 0) else 1):
                way_out = measure(
                    instance, vehicle, stop, depots[choice_out], following.site, clock
                )
                detour = way_in[0] + way_out[0] - before.distance
                driving = way_in[1] + way_in[2] + way_out[1] + way_out[2] - old_driving
                least = least_added(vehicle, route, detour, driving, site.service)
                if least >= best.cost and not tries_all:
                    continue
                place.after, place.vehicle = after, route.vehicle
                place.reload_in, place.reload_out = depots[choice_in], depots[choice_out]
                if not allows_place(instance, working, stop, place):
                    continue
                if is_careful:
                    offer(move, trial_cost(instance, working, stop, place), blink_rate)
                else:
                    cost = detailed_cost(instance, working, stop, place)
                    _offer_estimate(instance, working, move, stop, cost, blink_rate)


@inlined
def reload_choices(
    instance: Instance, working: WorkingPlan, route: Record, after: int
) -> tuple[int, int, int]:
    """How many `reload_sites` may come before and after a stop on a leg, and how many reloads."""
    vehicle = instance.vehicles[route.vehicle]
    if vehicle.reload_site_count == 0:
        return 1, 1, 0
    spare = vehicle.max_reloads - route.reloads + (working.details[after].reload > 0)
    choices = 1 + vehicle.reload_site_count if spare > 0 else 1
    is_first = after == route.start and not vehicle.is_underway
    is_last = working.nodes[after].next == route.end
    return 1 if is_first else choices, 1 if is_last else choices, spare
