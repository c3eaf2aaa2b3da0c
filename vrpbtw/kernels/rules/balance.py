"""The cost of the largest route.

By itself it would reward no move but on that route. So the search pays a strain instead: a convex
cost of every route, whose slopes add up to the balance's own cost. It meets the true cost as its
width goes to 0 (Nesterov, Mathematical Programming 103, 2005).
"""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import NEVER, Instance, Record
from vrpbtw.kernels.route.bridges import split_off_bridges
from vrpbtw.kernels.rules.limits import Figures, figures_of


@routine
def strain_of(
    instance: Instance, working: WorkingPlan, vehicle: Record, figures: Figures
) -> tuple[float, float, float]:
    """The strain, and how it rises with the distance and with the time."""
    strain = by_distance = by_time = 0.0
    for index in range(len(instance.balances)):
        balance, straining = instance.balances[index], working.straining[index]
        figure = _figure(balance, vehicle, figures)
        over = max(figure - straining.cap, 0.0)
        share = over / straining.width if over < straining.width else 1.0 * (over > 0)
        strain += balance.cost * (straining.floor * figure + share * over)
        strain -= balance.cost * share * min(over, straining.width) / 2
        slope = balance.cost * (straining.floor + share)
        by_distance += slope * (balance.figure == 0)
        by_time += slope * (balance.figure == 1)
    return strain, by_distance, by_time


@inlined
def work_out_strain(instance: Instance, working: WorkingPlan, route: Record) -> None:
    vehicle = instance.vehicles[route.vehicle]
    found = strain_of(instance, working, vehicle, figures_of(route))
    route.strain, route.distance_strain, route.time_strain = found


@routine
def rebalance(instance: Instance, working: WorkingPlan, route_limit: int) -> float:
    """Move each cap toward where the slopes add up, and give the true cost of the balances."""
    cost = 0.0
    for index in range(len(instance.balances)):
        balance, straining = instance.balances[index], working.straining[index]
        largest, over, strained, floors = balance.least, 0.0, 0, 0.0
        for at in range(route_limit):
            route = working.routes[at]
            if route.size and route.cost < NEVER:
                figure = _figure(balance, instance.vehicles[route.vehicle], figures_of(route))
                largest, floors = max(largest, figure), floors + straining.floor
                over += max(figure - straining.cap, 0.0)
                strained += figure > straining.cap
        cost += balance.cost * largest
        if not straining.is_pinned:
            step = (over - straining.width * (1 - floors)) / strained if strained else -NEVER
            cap = max(straining.cap + step, largest - straining.width)
            straining.cap = cap if straining.width else largest
    for at in range(route_limit):
        if working.routes[at].size and working.routes[at].cost < NEVER:
            work_out_strain(instance, working, working.routes[at])
    return cost


@inlined
def _figure(balance: Record, vehicle: Record, figures: Figures) -> float:
    distance, _, duration, size = figures
    if balance.figure == 0:
        return float(vehicle.past_distance + split_off_bridges(vehicle, distance)[0])
    return float(
        vehicle.past_duration + duration if balance.figure == 1 else vehicle.past_stops + size
    )
