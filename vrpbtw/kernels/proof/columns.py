"""Whole routes as columns of the master problem."""

import math

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.bee import Draft
from vrpbtw.kernels.editing import remeasure
from vrpbtw.kernels.instance import Floats, Indices, Instance, Records
from vrpbtw.kernels.jit import kernel
from vrpbtw.kernels.proof.network import Bits, Cuts, visit


@kernel
def price_exactly(instance: Instance, draft: Draft, tours: Records, stops: Indices) -> None:
    """Give each tour its key and its cost under every rule; infinity if it breaks one."""
    nodes, route = draft.nodes, draft.routes[1]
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
        remeasure(instance, draft, route)
        tour.cost, tour.key = route.cost if route.is_sound else math.inf, route.key


@kernel
def reduce_costs(
    tours: Records, stops: Indices, duals: Floats, cuts: Cuts, odd_visits: Bits, reduced: Floats
) -> None:
    for index in range(len(tours)):
        tour = tours[index]
        for word in range(len(odd_visits)):
            odd_visits[word] = 0
        cost = tour.cost
        for stop in stops[tour.first : tour.first + tour.size]:
            cost += visit(cuts, odd_visits, stop, odd_visits) - duals[stop]
        reduced[index] = cost


@kernel
def count_tolls(
    tours: Records,
    stops: Indices,
    members: NDArray[np.bool_],
    memories: NDArray[np.bool_],
    counts: NDArray[np.int16],
) -> None:
    """`counts[tour, cut]`: how often the tour pays that cut's toll. The flags are [cut, vertex]."""
    for index in range(len(tours)):
        tour = tours[index]
        for cut in range(len(members)):
            is_odd = False
            for stop in stops[tour.first : tour.first + tour.size]:
                is_odd &= memories[cut, stop]
                counts[index, cut] += is_odd & members[cut, stop]
                is_odd ^= members[cut, stop]
