"""Remembering the cheapest known order of each set of stops, for recombination."""

import numpy as np

from vrpbtw.kernels.bee import Pool
from vrpbtw.kernels.instance import Indices, Record, Records
from vrpbtw.kernels.jit import inlined, routine


@routine
def remember(pool: Pool, state: Record, nodes: Records, route: Record) -> None:
    if route.size == 0 or route.overload > 0 or not route.is_sound:
        return
    mask = np.uint64(len(pool.slots) - 1)
    slot = route.key & mask
    while pool.slots[slot]:
        tour = pool.tours[pool.slots[slot] - 1]
        if tour.key == route.key:
            if route.cost < tour.cost and route.size == tour.size:
                write_tour(nodes, route, tour, pool.stops, tour.first)
            return
        slot = (slot + np.uint64(1)) & mask
    if state.pooled_routes < len(pool.tours) and state.pooled_stops + route.size <= len(pool.stops):
        write_tour(nodes, route, pool.tours[state.pooled_routes], pool.stops, state.pooled_stops)
        state.pooled_routes += 1
        state.pooled_stops += route.size
        pool.slots[slot] = state.pooled_routes


@inlined
def write_tour(nodes: Records, route: Record, tour: Record, stops: Indices, first: int) -> None:
    tour.cost, tour.key, tour.vehicle = route.cost, route.key, route.vehicle
    tour.first, tour.size = first, route.size
    position = route.start
    for offset in range(route.size):
        position = nodes[position].next
        stops[first + offset] = position
