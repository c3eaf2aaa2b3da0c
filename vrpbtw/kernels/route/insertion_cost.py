"""What inserting one stop at one place would add, or infinity if it would break a rule."""

import math
from typing import Final

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.route.editing import connect
from vrpbtw.kernels.route.legs import leg_distance, leg_duration
from vrpbtw.kernels.route.refresh import overload, route_cost
from vrpbtw.kernels.route.timing import (
    departure_after,
    duration_over_windows,
    join,
    read_segment,
    stop_segment,
)

NO_VEHICLE: Final = -1


@inlined
def price_in_route(
    instance: Instance,
    working: WorkingPlan,
    stop: int,
    after: int,
    way_in: float,
    way_out: float,
    ceiling: float,
) -> tuple[float, int]:
    """The added cost, and the vehicle: the route's own, or an upgrade that has room."""
    rules, site = instance.rules[0], instance.sites[stop]
    before = working.nodes[after]
    following, route = working.nodes[before.next], working.routes[before.route]
    vehicle_index = route.vehicle + 0
    vehicle = instance.vehicles[vehicle_index]
    time_in = leg_duration(instance.travel, vehicle, before.site, stop, way_in)
    time_out = leg_duration(instance.travel, vehicle, stop, following.site, way_out)
    if rules.has_windows:
        leaves = departure_after(instance.windows, site, before.earliest_departure + time_in)
        if not leaves + time_out <= following.latest_arrival:
            return math.inf, NO_VEHICLE
    detour = way_in + way_out - before.distance
    price = working.overloading[0].price
    if not rules.has_fleet_rules:
        return vehicle.distance_cost * detour + price * _more_overload(
            vehicle, route, site
        ), vehicle_index
    if not time_in + time_out < math.inf:
        return math.inf, NO_VEHICLE
    duration = 0.0
    if rules.tracks_duration:
        head = join(read_segment(working.segments[after, 0]), time_in, stop_segment(site))
        duration = join(head, time_out, read_segment(working.segments[before.next, 1]))[0]
        if route.has_several_windows or site.window_count > 1:
            # So far it is a lower bound, which often spares the walk along the whole route.
            least = vehicle.distance_cost * detour + vehicle.time_cost * (duration - route.duration)
            if least >= ceiling or (duration > vehicle.max_duration and not rules.has_upgrades):
                return math.inf, NO_VEHICLE
            duration = _exact_duration(instance, working, vehicle, stop, after)
    # A route with a missing road costs infinity, so the stop that mends it saves as much.
    distance = route.distance + detour if route.distance < math.inf else way_in + way_out
    cheapest, least_cost = NO_VEHICLE, math.inf
    if _can_take(instance, working, vehicle_index, stop, after, distance, duration):
        more_overload = _more_overload(vehicle, route, site)
        cheapest = vehicle_index
        least_cost = route_cost(vehicle, distance, duration) - route.cost + price * more_overload
        if more_overload == 0:
            return least_cost, cheapest
    if rules.has_upgrades and route.locked_size == 0:
        for index in range(len(instance.vehicles)):
            if instance.upgrades[vehicle_index, index] and working.free[index] > 0:
                other = instance.vehicles[index]
                cost = route_cost(other, distance, duration) - route.cost
                cost += price * _more_overload(other, route, site)
                if cost < least_cost and _can_take(
                    instance, working, index, stop, after, distance, duration
                ):
                    cheapest, least_cost = index, cost
    return least_cost, cheapest


@inlined
def _more_overload(vehicle: Record, route: Record, site: Record) -> float:
    collected = site.demand if site.is_backhaul else 0.0
    linehaul_load = route.linehaul_load + (site.demand - collected)
    return float(overload(vehicle, linehaul_load, route.backhaul_load + collected) - route.overload)


@inlined
def _can_take(
    instance: Instance,
    working: WorkingPlan,
    vehicle_index: int,
    stop: int,
    after: int,
    distance: float,
    duration: float,
) -> bool:
    site, vehicle = instance.sites[stop], instance.vehicles[vehicle_index]
    route = working.routes[working.nodes[after].route]
    load = route.backhaul_load if site.is_backhaul else route.linehaul_load
    if not (
        load + site.demand <= vehicle.capacity + working.overloading[0].leeway
        and distance <= vehicle.max_distance
        and duration <= vehicle.max_duration
        and route.size < vehicle.max_stops
        and instance.allowed[stop, vehicle_index]
    ):
        return False
    if instance.rules[0].tracks_peaks:
        # A linehaul rides on all legs before it, a backhaul on all legs after it.
        side = 1 if site.is_backhaul else 0
        for dimension in range(instance.demands.shape[1]):
            load = working.peaks[after, side, dimension] + instance.demands[stop, dimension]
            if load > instance.capacities[vehicle_index, dimension]:
                return False
    return True


@routine
def _exact_duration(
    instance: Instance, working: WorkingPlan, vehicle: Record, stop: int, after: int
) -> float:
    nodes = working.nodes
    route, following = working.routes[nodes[after].route], nodes[after].next
    connect(instance.travel, nodes, vehicle, after, stop)
    connect(instance.travel, nodes, vehicle, stop, following)
    duration = duration_over_windows(instance.sites, instance.windows, nodes, route, vehicle)
    connect(instance.travel, nodes, vehicle, after, following)
    return duration


@routine
def cost_alone(instance: Instance, stop: int, vehicle_index: int) -> float:
    """The cost of a route with only this stop; infinite if it breaks a rule."""
    site, vehicle, travel = instance.sites[stop], instance.vehicles[vehicle_index], instance.travel
    if not instance.allowed[stop, vehicle_index] or (
        site.is_backhaul and instance.rules[0].needs_linehaul
    ):
        return math.inf
    for dimension in range(instance.demands.shape[1]):
        if instance.demands[stop, dimension] > instance.capacities[vehicle_index, dimension]:
            return math.inf
    way_in = leg_distance(travel, vehicle, vehicle.start, stop)
    way_out = leg_distance(travel, vehicle, stop, vehicle.end)
    time_in = leg_duration(travel, vehicle, vehicle.start, stop, way_in)
    time_out = leg_duration(travel, vehicle, stop, vehicle.end, way_out)
    duration = math.inf
    for window in range(site.first_window, site.first_window + site.window_count):
        opens, closes = instance.windows[window, 0], instance.windows[window, 1]
        start = max(vehicle.leaves_from + time_in, opens)
        if start <= closes and start + site.service + time_out <= vehicle.ends_by:
            leaving = (0.0, vehicle.leaves_from, vehicle.leaves_by)
            served = join(leaving, time_in, (site.service, opens, closes))
            ending = (0.0, vehicle.ends_from, vehicle.ends_by)
            duration = min(duration, join(served, time_out, ending)[0])
    if not duration < math.inf or duration > vehicle.max_duration:
        return math.inf
    if way_in + way_out > vehicle.max_distance:
        return math.inf
    return route_cost(vehicle, way_in + way_out, duration)
