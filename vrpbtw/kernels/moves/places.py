"""Pricing the listed legs for one stop. The cheapest place so far is `move.places[BEST]`."""

from typing import Final

from vrpbtw.kernels.bee import NO_NODE, Move, WorkingPlan
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.instance import NO_RELOAD, Instance, Record
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.route.detailed_cost import detailed_cost
from vrpbtw.kernels.route.details import driving_from, measure
from vrpbtw.kernels.route.insertion_cost import insertion_cost
from vrpbtw.kernels.route.legs import leg_distance, leg_duration
from vrpbtw.kernels.route.order import is_in_order, suits_trip
from vrpbtw.kernels.route.trial import trial_cost

BEST: Final = 0
IN_HAND: Final = 1


@inlined
def offer(move: Move, cost: float, blink_rate: float) -> None:
    """Keep the place in hand if it is the cheapest so far, unless it is overlooked."""
    if cost < move.places[BEST].cost and uniform(move.state[0]) >= blink_rate:
        move.places[IN_HAND].cost = cost
        move.places[BEST] = move.places[IN_HAND]


@inlined
def least_added(
    vehicle: Record, route: Record, detour: float, driving: float, service: float
) -> float:
    """What so much more distance, driving and service must cost, if the route's waits hide some."""
    unhidden = max(driving + service - (route.duration - route.busy), 0.0)
    travel = vehicle.distance_cost * detour + vehicle.driving_cost * driving
    return float(travel + vehicle.time_cost * unhidden)


@inlined
def tries_every_place(instance: Instance, working: WorkingPlan) -> bool:
    """Where a detour may save time or mend a route, no bound is safe."""
    return bool(working.effort[0].is_careful and instance.rules[0].is_irregular)


@inlined
def is_too_far(
    instance: Instance, working: WorkingPlan, listed: Record, service: float, ceiling: float
) -> bool:
    """Whether a leg is not worth its price, judged without a look at the travel tables.

    Sides are listed from the nearest on, so the leg's other end is no nearer than the known one.
    That may not hold of a depot or another rank, where the triangle inequality has to do.
    """
    rules, before = instance.rules[0], working.nodes[listed.after]
    route = working.routes[before.route]
    vehicle = instance.vehicles[route.vehicle]
    is_at_an_edge = (listed.after == route.start) | (before.next == route.end)
    is_at_an_edge |= before.rank != working.nodes[before.next].rank
    lengths = 1 + is_at_an_edge
    detour = 2 * listed.distance - lengths * before.distance
    if not rules.has_fleet_rules:
        return bool(vehicle.distance_cost * detour >= ceiling and not rules.is_irregular)
    driving = 2 * listed.duration - lengths * before.travel
    overrun = route.busy + service + max(driving, 0.0) - vehicle.top_duration
    is_too_long = overrun * rules.overrun_weight > working.overloading[0].leeway
    is_too_dear = least_added(vehicle, route, detour, driving, service) >= ceiling
    return bool((is_too_long | is_too_dear) and not rules.is_irregular)


@inlined
def price_plain_legs(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, count: int, blink_rate: float
) -> None:
    nodes, travel, site = working.nodes, instance.travel, instance.sites[stop]
    best, place = move.places[BEST], move.places[IN_HAND]
    place.partner_after, place.reload_in, place.reload_out = NO_NODE, NO_RELOAD, NO_RELOAD
    has_wages = instance.rules[0].has_fleet_rules
    for index in range(count):
        if is_too_far(instance, working, move.legs[index], site.service, best.cost):
            continue
        after = move.legs[index].after
        before = nodes[after]
        following, route = nodes[before.next], working.routes[before.route]
        vehicle = instance.vehicles[route.vehicle]
        way_in = leg_distance(travel, vehicle, before.site, stop)
        way_out = leg_distance(travel, vehicle, stop, following.site)
        detour = way_in + way_out - before.distance
        if has_wages:
            driving = leg_duration(travel, vehicle, before.site, stop, way_in) - before.travel
            driving += leg_duration(travel, vehicle, stop, following.site, way_out)
            least = least_added(vehicle, route, detour, driving, site.service)
        else:
            least = vehicle.distance_cost * detour
        # A leg with no road can make `least` NaN, and must still be priced.
        if least >= best.cost:
            continue
        if before.rank <= site.rank <= following.rank_in and not following.locked:
            place.after, place.vehicle = after, route.vehicle
            offer(move, insertion_cost(instance, working, stop, place, way_in, way_out), blink_rate)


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
        if following.locked or is_out_of_reach(instance, working, move, index, site.service):
            continue
        vehicle = instance.vehicles[route.vehicle]
        depots = instance.reload_sites[route.vehicle]
        choices_in, choices_out, spare = reload_choices(instance, working, route, after)
        old_driving = driving_from(instance, working, after)
        for choice_in in range(choices_in):
            way_in = measure(instance, vehicle, before.site, depots[choice_in], stop)
            for choice_out in range(choices_out if spare > (choice_in > 0) else 1):
                way_out = measure(instance, vehicle, stop, depots[choice_out], following.site)
                detour = way_in[0] + way_out[0] - before.distance
                driving = way_in[1] + way_in[2] + way_out[1] + way_out[2] - old_driving
                least = least_added(vehicle, route, detour, driving, site.service)
                if least >= best.cost and not tries_all:
                    continue
                place.after, place.vehicle = after, route.vehicle
                place.reload_in, place.reload_out = depots[choice_in], depots[choice_out]
                if not _keeps_order(instance, working, stop, place):
                    continue
                if is_careful:
                    offer(move, trial_cost(instance, working, stop, place), blink_rate)
                else:
                    offer(move, detailed_cost(instance, working, stop, place), blink_rate)


@inlined
def is_out_of_reach(
    instance: Instance, working: WorkingPlan, move: Move, index: int, service: float
) -> bool:
    """As `is_too_far`, but a leg with a reload on it passes the depot too, and may be dropped."""
    listed = move.legs[index]
    if instance.rules[0].has_reloads and working.details[listed.after].reload:
        return False
    return is_too_far(instance, working, listed, service, move.places[BEST].cost)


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


@inlined
def _keeps_order(instance: Instance, working: WorkingPlan, stop: int, place: Record) -> bool:
    rules, terms, before = instance.rules[0], instance.terms[stop], working.nodes[place.after]
    if rules.has_vehicles_underway:
        is_first_trip = working.details[place.after].trip == 0 and not place.reload_in
        if not suits_trip(instance.vehicles[place.vehicle], terms, is_first_trip):
            return False
    rank, following = instance.sites[stop].rank, working.nodes[before.next]
    return bool(terms.is_free or is_in_order(rules, before, rank, following, place))
