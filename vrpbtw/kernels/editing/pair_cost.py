"""What a shipment's two stops would add to a route, in constant time."""

import math

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.cost import overrun, priced, route_cost, surcharges


@inlined
def duration_via(
    route: Record, host: Record, busy: float, arrival: float, latest_start: float
) -> float:
    """If the leg from `host` now ends after `busy`, and no sooner than `arrival`."""
    remaining = route.busy - host.busy - host.travel
    end = max(arrival + remaining, route.earliest_end)
    return float(max(busy + remaining, end - latest_start))


@inlined
def pair_cost(
    instance: Instance,
    working: WorkingPlan,
    route: Record,
    stop: int,
    detour: float,
    driving: float,
    duration: float,
) -> float:
    """On the route's own vehicle, where the load fits. Exact unless the problem `trials_pairs`."""
    rules, vehicle = instance.rules[0], instance.vehicles[route.vehicle]
    overloading, allowed = working.overloading[0], instance.allowed
    distance, driving = route.distance + detour, route.driving + driving
    overload = route.excess_load + overrun(rules, vehicle, duration)
    is_barred = rules.restricts_vehicles and not (
        allowed[stop, route.vehicle] and allowed[instance.terms[stop].partner, route.vehicle]
    )
    if (
        is_barred
        or overload > overloading.leeway
        or distance > vehicle.max_distance
        or driving > vehicle.max_driving
        or route.size + 2 > vehicle.max_stops
    ):
        return math.inf
    cost = route_cost(vehicle, distance, driving, duration) + overloading.price * overload
    return float(cost + surcharges(route, route.size + 2) - priced(working, route) + route.lateness)
