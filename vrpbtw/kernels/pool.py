"""Remembering the cheapest known order of each set of stops, for recombination."""

import numpy as np

from vrpbtw.kernels.bee import Draft, Pool
from vrpbtw.kernels.instance import Indices, Instance, Record, Records
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.routes import refresh


@routine
def remember(instance: Instance, draft: Draft, pool: Pool, state: Record, route: Record) -> None:
    """Pool a route that a move has made, kept or not, if it is new or cheaper, and valid."""
    if route.size == 0 or route.overload > 0:
        return
    mask = np.uint64(len(pool.slots) - 1)
    slot = route.key & mask
    while pool.slots[slot] and pool.tours[pool.slots[slot] - 1].key != route.key:
        slot = (slot + np.uint64(1)) & mask
    if pool.slots[slot]:
        tour = pool.tours[pool.slots[slot] - 1]
        if route.cost > tour.cost * (1 - 1e-9) or route.size != tour.size:
            return
    elif state.pooled_routes == len(pool.tours) or state.pooled_stops + route.size > len(
        pool.stops
    ):
        return
    refresh(instance, draft, route)
    if not route.is_sound or route.overload > 0:
        return
    if not pool.slots[slot]:
        pool.tours[state.pooled_routes].first = state.pooled_stops
        state.pooled_routes += 1
        state.pooled_stops += route.size
        pool.slots[slot] = state.pooled_routes
    tour = pool.tours[pool.slots[slot] - 1]
    write_tour(draft.nodes, route, tour, pool.stops, tour.first)


@inlined
def write_tour(nodes: Records, route: Record, tour: Record, stops: Indices, first: int) -> None:
    tour.cost, tour.key, tour.vehicle = route.cost, route.key, route.vehicle
    tour.first, tour.size = first, route.size
    position = route.start
    for offset in range(route.size):
        position = nodes[position].next
        stops[first + offset] = position
