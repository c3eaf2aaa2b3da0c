"""Working a route out in full. Only `refresh` can declare a route sound."""

import math

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.instance import Instance, Record, Records
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.route.timing import (
    arrival_before,
    departure_after,
    duration_over_windows,
    join,
    stop_segment,
)


@inlined
def route_cost(vehicle: Record, distance: float, duration: float) -> float:
    return float(
        vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * duration
    )


@inlined
def overload(vehicle: Record, linehaul_load: float, backhaul_load: float) -> float:
    capacity = vehicle.capacity
    return float(max(linehaul_load - capacity, 0.0) + max(backhaul_load - capacity, 0.0))


@routine
def refresh(instance: Instance, working: WorkingPlan, route: Record) -> None:
    """Recompute all that follows from a route's links and legs."""
    rules, nodes, sites = instance.rules[0], working.nodes, instance.sites
    vehicle = instance.vehicles[route.vehicle]
    start = nodes[route.start]
    start.earliest_departure = vehicle.leaves_from
    route.junction, route.top_capacity = route.start, vehicle.top_capacity
    distance, linehaul_load, backhaul_load = start.distance, 0.0, 0.0
    size, linehauls, key = 0, 0, vehicle.key
    is_allowed, route.has_several_windows = True, False
    before, position = start, start.next
    while position != route.end:
        node, site = nodes[position], sites[position]
        arrival = before.earliest_departure + before.travel
        node.earliest_departure = departure_after(instance.windows, site, arrival)
        node.route = start.route
        distance += node.distance
        key += site.key
        size += 1
        route.has_several_windows |= site.window_count > 1
        if site.is_backhaul:
            backhaul_load += site.demand
        else:
            linehaul_load += site.demand
            linehauls += 1
        if node.rank == 0:
            route.junction = position
        if node.rank < before.rank or (
            rules.restricts_vehicles and not instance.allowed[position, route.vehicle]
        ):
            is_allowed = False
        before, position = node, node.next
    end_time = max(before.earliest_departure + before.travel, vehicle.ends_from)

    route.size, route.linehauls, route.key, route.distance = size, linehauls, key, distance
    route.linehaul_load, route.backhaul_load = linehaul_load, backhaul_load
    nodes[route.end].latest_arrival = vehicle.ends_by
    position = nodes[route.end].previous
    while position != route.start:
        node = nodes[position]
        departure = nodes[node.next].latest_arrival - node.travel
        node.latest_arrival = arrival_before(instance.windows, sites[position], departure)
        position = node.previous
    route.duration = 0.0
    if rules.tracks_duration:
        route.duration = _refresh_segments(sites, nodes, working.segments, route, vehicle)
        if route.has_several_windows:
            route.duration = duration_over_windows(sites, instance.windows, nodes, route, vehicle)
    route.overload = overload(vehicle, linehaul_load, backhaul_load)
    load_fits = (
        max(linehaul_load, backhaul_load) <= vehicle.capacity + working.overloading[0].leeway
    )
    if rules.tracks_peaks and not _refresh_peaks(instance, working, route):
        load_fits = False
    route.cost = route_cost(vehicle, distance, route.duration) if size else 0.0
    route.is_sound = size == 0 or (
        is_allowed
        and load_fits
        and route.cost < math.inf
        and end_time <= vehicle.ends_by
        and end_time < math.inf
        and distance <= vehicle.max_distance
        and route.duration <= vehicle.max_duration
        and size <= vehicle.max_stops
        and (linehauls > 0 or not rules.needs_linehaul)
    )


@routine
def _refresh_segments(
    sites: Records, nodes: Records, segments: Records, route: Record, vehicle: Record
) -> float:
    """Store each node's segments, and return the route's duration."""
    head = (0.0, vehicle.leaves_from, vehicle.leaves_by)
    position = route.start
    while position != route.end:
        stored, node = segments[position, 0], nodes[position]
        stored.duration, stored.earliest, stored.latest = head
        position = node.next
        if position != route.end:
            head = join(head, node.travel, stop_segment(sites[position]))
    tail = (0.0, vehicle.ends_from, vehicle.ends_by)
    duration = join(head, nodes[nodes[route.end].previous].travel, tail)[0]
    while position != route.start:
        stored = segments[position, 1]
        stored.duration, stored.earliest, stored.latest = tail
        position = nodes[position].previous
        if position != route.start:
            tail = join(stop_segment(sites[position]), nodes[position].travel, tail)
    return duration


@routine
def _refresh_peaks(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """Store each node's peak loads, and return whether all fit."""
    nodes, peaks = working.nodes, working.peaks
    fits = True
    for dimension in range(instance.demands.shape[1]):
        # Loads are built from sums alone: subtracting would leave dust in an empty vehicle.
        to_deliver, position = 0.0, route.end
        while position != route.start:
            position = nodes[position].previous
            peaks[position, 1, dimension] = to_deliver
            if position != route.start and not instance.sites[position].is_backhaul:
                to_deliver += instance.demands[position, dimension]
        collected, peak = 0.0, 0.0
        while position != route.end:
            if position != route.start and instance.sites[position].is_backhaul:
                collected += instance.demands[position, dimension]
            peaks[position, 1, dimension] += collected
            peak = max(peak, peaks[position, 1, dimension])
            peaks[position, 0, dimension] = peak
            position = nodes[position].next
        fits = fits and peak <= instance.capacities[route.vehicle, dimension]
        peak = 0.0
        while position != route.start:
            position = nodes[position].previous
            peak = max(peak, peaks[position, 1, dimension])
            peaks[position, 1, dimension] = peak
    return fits
