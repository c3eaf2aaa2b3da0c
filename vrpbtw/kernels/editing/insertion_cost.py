"""What inserting one stop at one place would add, in constant time; infinity if it cannot go."""

import math

from vrpbtw.kernels.bee import NO_NODE, NO_VEHICLE, WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.cost import (
    overload_price,
    overrun,
    priced,
    route_cost,
    surcharges,
    unforeseen_costs,
)
from vrpbtw.kernels.route.legs import leg, leg_into
from vrpbtw.kernels.route.loads import excess_added, excess_load, plain_excess_added
from vrpbtw.kernels.route.times import duration_with
from vrpbtw.kernels.route.windows import arrival_before, departure_after
from vrpbtw.kernels.rules.balance import strain_of
from vrpbtw.kernels.rules.checks import allows_vehicle
from vrpbtw.kernels.rules.limits import Figures
from vrpbtw.kernels.rules.stop_costs import cost_of_stop, stop_costs_on


@inlined
def insertion_cost(instance: Instance, working: WorkingPlan, stop: int, place: Record) -> float:
    """For a leg that is only driving. It may change `place.vehicle` to an upgrade that has room."""
    rules, site, before = instance.rules[0], instance.sites[stop], working.nodes[place.after]
    following, route = working.nodes[before.next], working.routes[before.route]
    vehicle = instance.vehicles[route.vehicle]
    way_in, time_in = leg_into(instance.travel, vehicle, before.site, stop)
    way_out, time_out = leg(instance.travel, vehicle, stop, following.site)
    arrival = 0.0
    if rules.has_windows or rules.tracks_duration:
        arrival = departure_after(instance.windows, site, before.earliest_departure + time_in)
        arrival += time_out
        if not arrival <= following.latest_arrival:
            return math.inf
    detour = way_in + way_out - before.distance
    if not rules.has_fleet_rules:
        overload = plain_excess_added(vehicle, route, site)
        if overload and route.overload + overload > working.overloading[0].leeway:
            return math.inf
        steered = overload_price(working, route) * overload + route.surcharge
        return float(vehicle.distance_cost * detour + steered)
    if not (time_in + time_out < math.inf and route.cost < math.inf):
        return mending_cost(route, before, place, time_in + time_out)
    driving, duration = time_in + time_out - before.travel, 0.0
    if rules.tracks_duration:
        latest = arrival_before(instance.windows, site, following.latest_arrival - time_out)
        duration = duration_with(route, before, driving + site.service, arrival, latest - time_in)
    return cost_on_best_vehicle(instance, working, stop, place, detour, driving, duration)


@inlined
def mending_cost(route: Record, before: Record, place: Record, new_legs: float) -> float:
    """A route with a missing road or a missed window costs infinity; mending it saves as much."""
    is_at_fault = before.distance == math.inf or (
        route.distance < math.inf and place.after == route.cut
    )
    return -math.inf if is_at_fault and new_legs < math.inf else math.inf


@inlined
def cost_on_best_vehicle(
    instance: Instance,
    working: WorkingPlan,
    stop: int,
    place: Record,
    detour: float,
    driving: float,
    duration: float,
) -> float:
    """From the added distance and driving, and the new duration. Lateness is left out."""
    route = working.routes[working.nodes[place.after].route]
    if instance.rules[0].needs_schedule:
        # The schedule may have found waits that the estimate cannot see.
        duration = max(duration, route.duration)
    figures = (route.distance + detour, route.driving + driving, duration, route.size + 1)
    cost, overload = cost_on(instance, working, route, stop, place, figures, route.excess_load)
    if overload > 0 and instance.rules[0].has_upgrades and route.locked_size == 0:
        cost = _cost_if_upgraded(instance, working, route, stop, place, figures, cost)
    return added_by(working, route, cost, 1)


@inlined
def added_by(working: WorkingPlan, route: Record, cost: float, stops: int) -> float:
    """What so many more stops add, if `cost_on` then comes to `cost`."""
    cost += surcharges(route, route.size + stops)
    return float(cost - priced(working, route) + unforeseen_costs(route))


@routine
def _cost_if_upgraded(
    instance: Instance,
    working: WorkingPlan,
    route: Record,
    stop: int,
    place: Record,
    figures: Figures,
    least: float,
) -> float:
    cheapest = route.vehicle if least < math.inf else NO_VEHICLE
    for vehicle in range(len(instance.vehicles)):
        if instance.upgrades[route.vehicle, vehicle] and working.free[vehicle] > 0:
            place.vehicle = vehicle
            excess = excess_load(instance, working, route, vehicle) if route.excess_load else 0.0
            cost = cost_on(instance, working, route, stop, place, figures, excess)[0]
            if cost < least:
                least, cheapest = cost, vehicle
    place.vehicle = cheapest
    return least


@inlined
def cost_on(
    instance: Instance,
    working: WorkingPlan,
    route: Record,
    stop: int,
    place: Record,
    figures: Figures,
    excess: float,
) -> tuple[float, float]:
    """The route's priced cost on `place.vehicle`, and its overload; infinite past a limit."""
    rules, overloading = instance.rules[0], working.overloading[0]
    vehicle = instance.vehicles[place.vehicle]
    distance, driving, duration, _ = figures
    overload = overrun(rules, vehicle, distance, duration)
    if overload > overloading.leeway or not allows_vehicle(instance, stop, place, figures):
        return math.inf, math.inf
    # A shipment is offered only the places where its load fits.
    if place.partner_after == NO_NODE:
        excess += excess_added(instance, working, route, stop, place)
    overload += excess
    if overload > overloading.leeway:
        return math.inf, math.inf
    cost = (
        route_cost(vehicle, distance, driving, duration) + overload_price(working, route) * overload
    )
    if rules.has_stop_costs:
        cost += _stop_costs_with(instance, working, route, stop, place)
    if rules.has_balance:
        cost += strain_of(instance, working, vehicle, figures)[0]
    return cost, overload


@routine
def _stop_costs_with(
    instance: Instance, working: WorkingPlan, route: Record, stop: int, place: Record
) -> float:
    cost = cost_of_stop(instance, stop, place.vehicle)
    if place.partner_after != NO_NODE:
        cost += cost_of_stop(instance, instance.terms[stop].partner, place.vehicle)
    if place.vehicle == route.vehicle:
        return float(cost + route.stop_costs)
    return cost + stop_costs_on(instance, working, route, place.vehicle)
