"""Moving a shipment's two stops together."""

import math

from vrpbtw.kernels.bee import Move, WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.pair_cost import duration_via, pair_cost
from vrpbtw.kernels.editing.trial import trial_cost
from vrpbtw.kernels.instance import NO_RELOAD, Instance
from vrpbtw.kernels.moves.bounds import least_added, tries_every_place
from vrpbtw.kernels.moves.places import (
    BEST,
    IN_HAND,
    offer,
    reload_choices,
)
from vrpbtw.kernels.route.legs import leg
from vrpbtw.kernels.route.loads import leg_has_room, work_out_peaks
from vrpbtw.kernels.route.windows import departure_after


@routine
def price_shipment(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, count: int, blink_rate: float
) -> None:
    """Collect on each listed leg, and deliver on that leg or on any later one of the trip."""
    for index in range(count):
        after = move.legs[index].after
        before = working.nodes[after]
        route = working.routes[before.route]
        if working.nodes[before.next].locked or move.legs[index].least >= move.places[BEST].cost:
            continue
        work_out_peaks(instance, working, route)
        _price_deliveries(instance, working, move, stop, after, blink_rate)
        if instance.vehicles[route.vehicle].reload_site_count:
            _price_own_trips(instance, working, move, stop, after, blink_rate)


@inlined
def _price_deliveries(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, after: int, blink_rate: float
) -> None:
    """Carry the goods down the route while there is room and time. Reloads stay where they are."""
    nodes, details, windows = working.nodes, working.details, instance.windows
    before, partner = nodes[after], instance.terms[stop].partner
    route, best, place = working.routes[before.route], move.places[BEST], move.places[IN_HAND]
    vehicle, drop = instance.vehicles[route.vehicle], instance.sites[partner]
    tries_all, service = (
        tries_every_place(instance, working),
        instance.sites[stop].service + drop.service,
    )
    way_in, time_in = leg(instance.travel, vehicle, before.site, stop)
    way_on, time_on = leg(instance.travel, vehicle, stop, nodes[before.next].site)
    # What has been added so far, with the leg that the delivery goes into taken off.
    detour, driving = way_in - before.distance, time_in - details[after].driving
    first_detour, first_driving = detour + way_on, driving + time_on
    least = least_added(vehicle, route, first_detour, first_driving, service)
    if least >= best.cost and not tries_all:
        return
    clock = departure_after(windows, instance.sites[stop], before.earliest_departure + time_in)
    # From the route's start until the vehicle leaves `here`, without waits.
    busy = before.busy + time_in + instance.sites[stop].service
    latest_start = min(route.latest_start, instance.sites[stop].closes - before.busy - time_in)
    # The delivery follows `here`, on the leg that now leaves `host`.
    here, host = stop, after
    rides_until = busy + instance.terms[partner].max_ride
    while tries_all or (clock <= drop.closes and busy <= rides_until):
        reload, position = details[host].reload, nodes[host].next
        if not (tries_all or reload or leg_has_room(instance, working, host, stop)):
            return
        following = nodes[position]
        way_there, time_there = leg(instance.travel, vehicle, here, partner)
        way_out, time_out = leg(instance.travel, vehicle, partner, following.site)
        way, time = detour + way_there + way_out, driving + time_there + time_out
        least = least_added(vehicle, route, way, time, service)
        arrival = departure_after(windows, drop, clock + time_there) + time_out
        if tries_all or (arrival <= following.latest_arrival and not least >= best.cost):
            place.after, place.partner_after, place.vehicle = after, here, route.vehicle
            place.reload_in = details[after].reload
            place.reload_out = NO_RELOAD if here == stop else reload
            through = busy + time_there + drop.service + time_out
            start = min(drop.closes - busy - time_there, following.latest_arrival - through)
            duration = duration_via(route, nodes[host], through, arrival, min(start, latest_start))
            offer(
                move, _cost_in_hand(instance, working, move, stop, way, time, duration), blink_rate
            )
        onward = time_on if here == stop else nodes[host].travel
        arrival = clock + onward
        is_trip_over = position == route.end or (reload and here != stop)
        if is_trip_over or not (tries_all or arrival <= following.latest_arrival):
            return
        clock = departure_after(windows, instance.sites[position], arrival)
        latest_start = min(latest_start, following.latest_arrival - busy - onward)
        busy += onward + instance.sites[position].service
        here = host = position + 0
        detour = first_detour - following.distance
        driving = first_driving - details[position].driving


@routine
def _cost_in_hand(
    instance: Instance,
    working: WorkingPlan,
    move: Move,
    stop: int,
    detour: float,
    driving: float,
    duration: float,
) -> float:
    """Where the quick price may be too low, a place that looks good is tried."""
    rules, place = instance.rules[0], move.places[IN_HAND]
    route = working.routes[working.nodes[place.after].route]
    if not working.effort[0].is_careful and route.cost < math.inf:
        cost = pair_cost(instance, working, stop, place, detour, driving, duration)
        may_upgrade = (
            rules.has_upgrades and duration <= instance.vehicles[route.vehicle].top_duration
        )
        may_be_too_low = rules.trials_pairs and cost < move.places[BEST].cost
        if not (may_be_too_low or (cost == math.inf and may_upgrade)):
            return cost
    cost = trial_cost(instance, working, stop, place)
    work_out_peaks(instance, working, route)
    return cost


@routine
def _price_own_trips(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, after: int, blink_rate: float
) -> None:
    """Both stops on one leg at the edge of a trip, with reloads before or after them."""
    before, place = working.nodes[after], move.places[IN_HAND]
    route = working.routes[before.route]
    is_at_edge = working.details[after].reload or after == route.start or before.next == route.end
    if not (is_at_edge or working.effort[0].is_careful):
        return
    depots = instance.reload_sites[route.vehicle]
    choices_in, choices_out, spare = reload_choices(instance, working, route, after)
    for choice_in in range(choices_in):
        for choice_out in range(choices_out if spare > (choice_in > 0) else 1):
            place.after, place.partner_after, place.vehicle = after, stop, route.vehicle
            place.reload_in, place.reload_out = depots[choice_in], depots[choice_out]
            if place.reload_out or place.reload_in != working.details[after].reload:
                offer(move, trial_cost(instance, working, stop, place), blink_rate)
