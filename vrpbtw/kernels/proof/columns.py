"""Pricing listed routes under every rule."""

import math

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.instance import Indices, Instance, Records
from vrpbtw.kernels.jit import kernel
from vrpbtw.kernels.route.editing import remeasure


@kernel
def price_exactly(instance: Instance, working: WorkingPlan, tours: Records, stops: Indices) -> None:
    """Give each tour its key and its cost under every rule; infinity if it breaks one."""
    nodes, route = working.nodes, working.routes[1]
    route.start = instance.rules[0].stop_count
    route.end = route.start + 1
    for index in range(len(tours)):
        tour = tours[index]
        vehicle, last = instance.vehicles[tour.vehicle], route.start
        route.vehicle = tour.vehicle
        nodes[route.start].site, nodes[route.end].site = vehicle.start, vehicle.end
        for stop in stops[tour.first : tour.first + tour.size]:
            nodes[last].next, last = stop, stop
        nodes[last].next = route.end
        remeasure(instance, working, route)
        tour.cost, tour.key = route.cost if route.is_sound else math.inf, route.key
