"""What a route costs, and its overload."""

import math
from typing import Final

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.bridges import distance_cost, split_off_bridges
from vrpbtw.kernels.route.loads import excess_load

# So the leeway holds a few.
_DEMANDS_PER_BRIDGE: Final = 0.2


@inlined
def duration_cost(vehicle: Record, duration: float) -> float:
    overtime = max(duration - vehicle.overtime_after, 0.0)
    return float(vehicle.time_cost * duration + vehicle.overtime_cost * overtime)


@inlined
def route_cost(vehicle: Record, distance: float, driving: float, duration: float) -> float:
    """Without lateness."""
    travel = distance_cost(vehicle, distance) + vehicle.driving_cost * driving
    return float(vehicle.fixed_cost + travel + duration_cost(vehicle, duration))


@inlined
def overrun(rules: Record, vehicle: Record, distance: float, duration: float) -> float:
    """Its bridges and its time over `max_duration`, as an overload."""
    bridged = _DEMANDS_PER_BRIDGE * rules.mean_demand * split_off_bridges(vehicle, distance)[1]
    return float(rules.overrun_weight * max(duration - vehicle.max_duration, 0.0) + bridged)


@inlined
def work_out_cost(instance: Instance, working: WorkingPlan, route: Record) -> None:
    """From the route's figures. One with a missing road or a missed window costs infinity."""
    vehicle = instance.vehicles[route.vehicle]
    route.has_peaks = False
    if route.size == 0:
        route.cost = route.excess_load = route.overload = 0.0
        return
    cost = route_cost(vehicle, route.distance, route.driving, route.duration) + route.lateness
    route.cost = cost if cost < math.inf else math.inf
    route.overload = route.excess_load = excess_load(instance, working, route, route.vehicle)
    if cost < math.inf:
        route.overload += overrun(instance.rules[0], vehicle, route.distance, route.duration)


@inlined
def priced(working: WorkingPlan, route: Record) -> float:
    return float(route.cost + steering(working, route))


@inlined
def steering(working: WorkingPlan, route: Record) -> float:
    """What the search, but not the user, pays for a route."""
    return float(working.overloading[0].price * route.overload + surcharges(route, route.size))


@inlined
def surcharges(route: Record, size: int) -> float:
    return float(route.surcharge * size - route.rebate) if size else 0.0
