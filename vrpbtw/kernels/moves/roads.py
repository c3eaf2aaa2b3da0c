"""Following the roads that there are, where most are missing and no stop fits in by itself."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_NODE, NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.links import add_pending, can_open, cut_out, link, open_route
from vrpbtw.kernels.editing.refresh import refresh
from vrpbtw.kernels.instance import NO_RELOAD, Indices, Instance, Record
from vrpbtw.kernels.moves.reshape import departure_if_next
from vrpbtw.kernels.moves.ruin import shed
from vrpbtw.kernels.route.legs import leg_distance

_MOST_STOPS_TRIED_FROM_A_DEPOT: Final = 2000


@routine
def walk_roads(instance: Instance, working: WorkingPlan, move: Move, members: Indices) -> bool:
    """Walk through unplaced stops from the gap of each ruined route, and at times from a depot."""
    state = move.state[0]
    offset = below(state, state.touched_count)
    for turn in range(state.touched_count):
        route = working.routes[move.touched[(offset + turn) % state.touched_count]]
        if route.size:
            _walk(instance, working, move, members, route)
    vehicle = below(state, len(instance.vehicles))
    if can_open(working, vehicle) and (state.missing or uniform(state) < 0.2):
        _walk(instance, working, move, members, open_route(instance, working, move, vehicle))
    return True


@routine
def _walk(
    instance: Instance, working: WorkingPlan, move: Move, members: Indices, route: Record
) -> None:
    """Go on to a dead end, and then back to where a road leads on to the rest of the route."""
    nodes, state, vehicle = working.nodes, move.state[0], instance.vehicles[route.vehicle]
    origin = here = route.cut + 0
    onward = nodes[nodes[origin].next].site
    prefers_dead_ends, chance_to_stop = uniform(state) < 0.5, uniform(state) ** 3
    while True:
        stop = _next_stop(instance, working, state, members, route, here, prefers_dead_ends)
        if stop == NO_NODE:
            break
        departure = departure_if_next(instance, nodes, route.vehicle, here, stop)
        add_pending(move, stop)
        link(instance, working, stop, here, NO_RELOAD, NO_RELOAD)
        nodes[stop].earliest_departure, here = departure, stop
        leads_on = leg_distance(instance.travel, vehicle, stop, onward) < math.inf
        if leads_on and uniform(state) < chance_to_stop:
            break
    route.cut = here
    if uniform(state) < 0.5:
        while route.cut != origin and nodes[route.cut].distance == math.inf:
            cut_out(instance, working, move, route, route.cut, 1)
    refresh(instance, working, route)
    if state.missing or route.distance < math.inf:
        shed(instance, working, move, route)


@inlined
def _next_stop(
    instance: Instance,
    working: WorkingPlan,
    state: Record,
    members: Indices,
    route: Record,
    here: int,
    prefers_dead_ends: bool,
) -> int:
    """A near unplaced stop, or one that has few roads left (Warnsdorff's rule)."""
    nodes, vehicle = working.nodes, instance.vehicles[route.vehicle]
    options = members if here == route.start else instance.neighbours[here]
    offset = below(state, len(options))
    chosen, least = NO_NODE, math.inf
    for turn in range(min(len(options), _MOST_STOPS_TRIED_FROM_A_DEPOT)):
        stop = options[(offset + turn) % len(options)]
        site = instance.sites[stop]
        load = route.backhaul_load if site.is_backhaul else route.linehaul_load
        if nodes[stop].route != NO_ROUTE or not nodes[stop].is_member:
            continue
        if load + site.demand > vehicle.top_capacity:
            continue
        if departure_if_next(instance, nodes, route.vehicle, here, stop) < math.inf:
            if prefers_dead_ends:
                score = _roads_left(instance, working, vehicle, stop) + 2 * uniform(state)
            else:
                score = leg_distance(instance.travel, vehicle, nodes[here].site, stop)
                score = (score + 1e-9) * uniform(state)
            if score < least:
                chosen, least = stop, score
    return chosen


@inlined
def _roads_left(instance: Instance, working: WorkingPlan, vehicle: Record, stop: int) -> int:
    """How many unplaced stops could still lead to it."""
    count = 0
    for other in instance.neighbours[stop, 1:]:
        if working.nodes[other].route == NO_ROUTE:
            count += leg_distance(instance.travel, vehicle, other, stop) < math.inf
    return count
