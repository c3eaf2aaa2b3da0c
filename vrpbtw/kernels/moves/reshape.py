"""Changes to the ruined routes that greedy reinsertion would never make by itself."""

import math

from vrpbtw.kernels.bee import NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.instance import Instance, Records
from vrpbtw.kernels.jit import inlined
from vrpbtw.kernels.moves.insertion import NEW_ROUTE, insert
from vrpbtw.kernels.route.editing import remeasure, touch
from vrpbtw.kernels.route.legs import leg_distance, leg_duration
from vrpbtw.kernels.route.refresh import refresh


@inlined
def reverse_stretch(instance: Instance, working: WorkingPlan, move: Move, stop: int) -> bool:
    """Turn a stretch of the stop's route around, so that it meets a neighbour or a block's end."""
    state, nodes = move.state[0], working.nodes
    index, rank = nodes[stop].route, nodes[stop].rank
    route = working.routes[index]
    if index == NO_ROUTE or nodes[stop].locked or route.locked_size > route.linehauls:
        return False
    block_start = route.junction if rank else route.anchor
    block_last = nodes[route.end].previous if rank else route.junction
    other = instance.neighbours[stop, below(state, min(instance.neighbours.shape[1], 16))]
    if nodes[other].route == index and nodes[other].rank == rank and not nodes[other].locked:
        position = stop
        while position != other and position != block_last:
            position = nodes[position].next
        before, last = (stop, other + 0) if position == other else (other + 0, stop)
        if uniform(state) < 0.5:
            before, last = nodes[before].previous, nodes[last].previous
    else:
        draw = uniform(state)
        before = stop if draw < 1 / 3 else block_start
        last = stop if draw > 2 / 3 else block_last
    first, beyond = nodes[before].next, nodes[last].next
    if before == last or first == last or instance.sites[last].opens > instance.sites[first].closes:
        return False
    touch(working.routes, move, index).cut = before
    position = first
    while position != beyond:
        node = nodes[position]
        position, node.next = node.next, node.previous
    nodes[before].next, nodes[first].next = last, beyond
    remeasure(instance, working, route)
    return True


@inlined
def graft(instance: Instance, working: WorkingPlan, move: Move) -> bool:
    """Chain random pending stops onto a new route, or into a gap, whatever it costs.

    It opens routes that pay off only once they are fuller, and finds stops that fit only
    together, such as two that are joined by the only road.
    """
    rules, state, nodes = instance.rules[0], move.state[0], working.nodes
    after, vehicle = NEW_ROUTE, below(state, len(instance.vehicles))
    if rules.is_irregular and uniform(state) < 0.5:
        route = working.routes[below(state, state.route_limit)]
        if route.size:
            after, vehicle = (route.cut if route.is_touched else route.anchor), route.vehicle
    if after == NEW_ROUTE and working.free[vehicle] == 0:
        return False
    has_grafted = False
    for _ in range(2 * state.pending_count):
        stop = move.pending[below(state, state.pending_count)]
        if nodes[stop].route == NO_ROUTE and _can_follow(instance, nodes, vehicle, after, stop):
            insert(instance, working, move, stop, after, vehicle)
            route = working.routes[nodes[stop].route]
            refresh(instance, working, route)
            after, has_grafted = stop, True
            if route.is_sound and (not rules.is_irregular or uniform(state) < 0.5):
                break
    return has_grafted


@inlined
def _can_follow(
    instance: Instance, nodes: Records, vehicle_index: int, after: int, stop: int
) -> bool:
    vehicle, site = instance.vehicles[vehicle_index], instance.sites[stop]
    if after == NEW_ROUTE:
        origin, departure = vehicle.start, vehicle.leaves_from
        is_in_order = not (site.rank and instance.rules[0].needs_linehaul)
    else:
        before = nodes[after]
        origin, departure = before.site, before.earliest_departure
        is_in_order = before.rank <= site.rank <= nodes[before.next].rank
    distance = leg_distance(instance.travel, vehicle, origin, stop)
    arrival = departure + leg_duration(instance.travel, vehicle, origin, stop, distance)
    return bool(
        is_in_order
        and arrival <= site.closes
        and arrival < math.inf
        and site.demand <= vehicle.capacity
        and instance.allowed[stop, vehicle_index]
    )
