"""What a route costs, and its overload."""

from typing import Final

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.instance import Record
from vrpbtw.kernels.route.bridges import distance_cost, split_off_bridges

# So the leeway holds a few.
_DEMANDS_PER_BRIDGE: Final = 0.2


@inlined
def duration_cost(vehicle: Record, duration: float) -> float:
    overtime = max(duration - vehicle.overtime_after, 0.0)
    return float(vehicle.time_cost * duration + vehicle.overtime_cost * overtime)


@inlined
def route_cost(vehicle: Record, distance: float, driving: float, duration: float) -> float:
    """Of the vehicle alone, whichever stops it serves."""
    travel = distance_cost(vehicle, distance) + vehicle.driving_cost * driving
    return float(vehicle.fixed_cost + travel + duration_cost(vehicle, duration))


@inlined
def overrun(rules: Record, vehicle: Record, distance: float, duration: float) -> float:
    """Its bridges and its time over `max_duration`, as an overload."""
    bridged = _DEMANDS_PER_BRIDGE * rules.mean_demand * split_off_bridges(vehicle, distance)[1]
    return float(rules.overrun_weight * max(duration - vehicle.max_duration, 0.0) + bridged)


@inlined
def unforeseen_costs(route: Record) -> float:
    """Those that an estimate takes to stay as they are."""
    return float(route.lateness + route.own_cost)


@inlined
def overload_price(working: WorkingPlan, route: Record) -> float:
    return float(working.overloading[0].price * (1 + route.toll))


@inlined
def priced(working: WorkingPlan, route: Record) -> float:
    return float(route.cost + steering(working, route))


@inlined
def steering(working: WorkingPlan, route: Record) -> float:
    """What the search, but not the user, pays for a route."""
    overload = overload_price(working, route) * route.overload
    return float(overload + surcharges(route, route.size) + route.strain)


@inlined
def surcharges(route: Record, size: int) -> float:
    return float(route.surcharge * size - route.rebate) if size else 0.0
