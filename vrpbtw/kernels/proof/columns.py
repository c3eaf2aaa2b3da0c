"""Pricing listed routes under every rule."""

import math

from vrpbtw.kernels.bee import Bee
from vrpbtw.kernels.compiling.jit import kernel
from vrpbtw.kernels.compiling.references import by_reference
from vrpbtw.kernels.editing.links import empty_route
from vrpbtw.kernels.instance import Indices, Instance, Records
from vrpbtw.kernels.loading import lay_out


@kernel
def price_exactly(
    instance: Instance, bee: Bee, tours: Records, stops: Indices, reloads: Indices
) -> None:
    """Give each tour its key and its cost under every rule; infinity if it breaks one."""
    instance, working = by_reference(instance), by_reference(bee).working
    for index in range(len(tours)):
        tour = tours[index]
        span = slice(tour.first, tour.first + tour.size)
        route = empty_route(instance, working, 1, tour.vehicle)
        lay_out(instance, working, route, stops[span], reloads[span])
        tour.cost, tour.key = route.cost if route.is_sound else math.inf, route.key
