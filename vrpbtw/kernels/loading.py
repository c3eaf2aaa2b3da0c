"""Getting plans into and out of a bee."""

import math

import numpy as np

from vrpbtw.kernels.bee import NO_ROUTE, Bee
from vrpbtw.kernels.instance import Floats, Indices, Instance, Records
from vrpbtw.kernels.jit import kernel
from vrpbtw.kernels.moves.commit import keep
from vrpbtw.kernels.moves.insertion import cheapest_place, insert
from vrpbtw.kernels.pool import write_tour
from vrpbtw.kernels.route.editing import open_route, remeasure, unlink
from vrpbtw.kernels.route.insertion_cost import NO_VEHICLE, cost_alone
from vrpbtw.kernels.route.refresh import refresh


@kernel
def load_tours(instance: Instance, bee: Bee, tours: Records, stops: Indices) -> None:
    """Add tours to the working. One that breaks a rule keeps, in order, the stops that fit."""
    working, move, nodes = bee.working, bee.move, bee.working.nodes
    for index in range(len(tours)):
        tour = tours[index]
        route = open_route(instance, working, move, tour.vehicle)
        working.free[tour.vehicle] -= 1
        last = route.start
        for stop in stops[tour.first : tour.first + tour.size]:
            nodes[last].next, last = stop, stop
            if nodes[stop].locked:
                route.anchor = stop
                route.locked_size += 1
        nodes[last].next = route.end
        remeasure(instance, working, route)
        if route.is_sound or route.size == route.locked_size:
            continue
        loose = route.size - route.locked_size
        unlink(instance, working, move, route, nodes[route.anchor].next, loose)
        for stop in stops[tour.first + tour.size - loose : tour.first + tour.size]:
            insert(instance, working, move, stop, nodes[route.end].previous, tour.vehicle)
            refresh(instance, working, route)
            move.state[0].pending_count = 0
            if not route.is_sound:
                unlink(instance, working, move, route, stop, 1)
        move.state[0].pending_count = 0


@kernel
def place_stops(
    instance: Instance, bee: Bee, stops: Indices, is_thorough: bool, added_costs: Floats
) -> None:
    """Insert each stop where it adds least, unless skipping it is cheaper.

    `added_costs` gets what each stop added or would add; infinity if there is no room.
    """
    working, move, state = bee.working, bee.move, bee.move.state[0]
    for stop in stops:
        state.touched_count = 0
        cost, after, vehicle = cheapest_place(
            instance, working, move, stop, math.inf, 0.0, is_thorough
        )
        added_costs[stop] = cost
        if vehicle != NO_VEHICLE and cost < instance.sites[stop].penalty:
            insert(instance, working, move, stop, after, vehicle)
            route = working.routes[working.nodes[stop].route]
            refresh(instance, working, route)
            if not route.is_sound:
                unlink(instance, working, move, route, stop, 1)
                state.pending_count, added_costs[stop] = 0, math.inf


@kernel
def begin(instance: Instance, bee: Bee) -> None:
    """Make the working the kept and the best plan."""
    working, move, state = bee.working, bee.move, bee.move.state[0]
    state.touched_count = state.pending_count = 0
    for index in range(NO_ROUTE + 1, state.route_limit):
        refresh(instance, working, working.routes[index])
        move.touched[state.touched_count] = index
        state.touched_count += 1
    for stop in bee.members:
        if working.nodes[stop].route != NO_ROUTE:
            continue
        if instance.sites[stop].penalty < math.inf:
            state.cost += instance.sites[stop].penalty
        else:
            bee.left_out[state.left_out_count] = stop
            state.left_out_count += 1
    state.missing = state.left_out_count
    state.best_missing = np.iinfo(np.int64).max
    keep(instance, bee)


@kernel
def write_tours(nodes: Records, routes: Records, tours: Records, stops: Indices) -> int:
    """Write out a plan's routes, and return how many there are. A broken one costs infinity."""
    count = first = 0
    for index in range(len(routes)):
        route = routes[index]
        if route.size:
            write_tour(nodes, route, tours[count], stops, first)
            if not route.is_sound:
                tours[count].cost = math.inf
            count += 1
            first += route.size
    return count


@kernel
def price_alone(instance: Instance, cheapest: Floats) -> None:
    """Each stop's least cost on a route of its own."""
    for stop in range(len(cheapest)):
        for vehicle in range(len(instance.vehicles)):
            if instance.vehicles[vehicle].count:
                cheapest[stop] = min(cheapest[stop], cost_alone(instance, stop, vehicle))
