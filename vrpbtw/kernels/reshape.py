"""Changes to the ruined routes that greedy reinsertion would never make by itself."""

import math

import numpy as np

from vrpbtw.kernels.bee import NO_ROUTE, Draft, Move
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.editing import remeasure, vacate
from vrpbtw.kernels.insertion import NEW_ROUTE, insert
from vrpbtw.kernels.instance import Instance, Record, Records
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.legs import leg_distance, leg_duration
from vrpbtw.kernels.routes import refresh


@inlined
def swap_tails(instance: Instance, draft: Draft, move: Move) -> bool:
    """Let two ruined routes trade all that follows their gaps, or all their backhauls.

    Returns whether it did; the routes may then be unsound.
    """
    state, nodes = move.state[0], draft.nodes
    if state.touched_count < 2:
        return False
    one = draft.routes[move.touched[0]]
    other = draft.routes[move.touched[1 + below(state, state.touched_count - 1)]]
    if one.size == 0 or other.size == 0:
        return False
    one_cut, other_cut = one.cut, other.cut
    if uniform(state) < instance.rules[0].t_junction:
        one_cut, other_cut = one.junction, other.junction
    if not (
        _takes_tail(instance, nodes, one, one_cut, other, nodes[other_cut].next)
        and _takes_tail(instance, nodes, other, other_cut, one, nodes[one_cut].next)
    ):
        return False
    one_tail, one_last = nodes[one_cut].next, nodes[one.end].previous
    other_tail, other_last = nodes[other_cut].next, nodes[other.end].previous
    _attach(nodes, one, one_cut, other, other_tail, other_last)
    _attach(nodes, other, other_cut, one, one_tail, one_last)
    one.cut, other.cut = one_cut, other_cut
    for route in (one, other):
        remeasure(instance, draft, route)
        if route.size == 0:
            vacate(draft, state, route)
    return True


@routine
def _takes_tail(
    instance: Instance, nodes: Records, route: Record, cut: int, donor: Record, tail: int
) -> bool:
    """A quick test of precedence, time and load, which spares most hopeless swaps."""
    before, vehicle = nodes[cut], instance.vehicles[route.vehicle]
    if nodes[tail].locked or before.rank > nodes[tail].rank:
        return False
    if instance.rules[0].has_windows:
        distance = leg_distance(instance.travel, vehicle, before.site, nodes[tail].site)
        travel = leg_duration(instance.travel, vehicle, before.site, nodes[tail].site, distance)
        if before.earliest_departure + travel > nodes[tail].latest_arrival:
            return False
    given = _tail_loads(instance.sites, nodes, before.next, route.end)
    taken = _tail_loads(instance.sites, nodes, tail, donor.end)
    linehaul_load = route.linehaul_load - given[0] + taken[0]
    backhaul_load = route.backhaul_load - given[1] + taken[1]
    return bool(max(linehaul_load, backhaul_load) <= vehicle.capacity)


@routine
def _tail_loads(sites: Records, nodes: Records, position: int, end: int) -> tuple[float, float]:
    linehaul_load = backhaul_load = 0.0
    while position != end:
        if sites[position].is_backhaul:
            backhaul_load += sites[position].demand
        else:
            linehaul_load += sites[position].demand
        position = nodes[position].next
    return linehaul_load, backhaul_load


@inlined
def _attach(nodes: Records, route: Record, cut: int, donor: Record, tail: int, last: int) -> None:
    if tail == donor.end:
        nodes[cut].next = route.end
    else:
        nodes[cut].next, nodes[last].next = tail, route.end


@inlined
def reverse_stretch(instance: Instance, draft: Draft, move: Move) -> bool:
    """Turn a ruined route's linehauls, or its backhauls, around: all, or those beside the gap."""
    state, nodes = move.state[0], draft.nodes
    if state.touched_count == 0:
        return False
    route = draft.routes[move.touched[0]]
    if route.size < 2 or nodes[nodes[route.junction].next].locked or nodes[route.anchor].rank:
        return False
    if nodes[route.cut].rank:
        before, last = route.junction, nodes[route.end].previous
    else:
        before, last = route.anchor, route.junction
    draw = uniform(state)
    if draw < 1 / 3:
        before = route.cut
    elif draw < 2 / 3:
        last = route.cut
    if before == last or nodes[before].next == last:
        return False
    first, beyond = nodes[before].next, nodes[last].next
    if instance.sites[last].opens > instance.sites[first].closes:
        return False
    position = first
    while position != beyond:
        node = nodes[position]
        position, node.next = node.next, node.previous
    nodes[before].next, nodes[first].next = last, beyond
    remeasure(instance, draft, route)
    return True


@inlined
def graft(instance: Instance, draft: Draft, move: Move) -> bool:
    """Chain random pending stops onto a new route, or into a gap, whatever it costs.

    It opens routes that pay off only once they are fuller, and finds stops that fit only
    together, such as two that are joined by the only road.
    """
    rules, state, nodes = instance.rules[0], move.state[0], draft.nodes
    after, vehicle = NEW_ROUTE, below(state, len(instance.vehicles))
    if rules.is_irregular and uniform(state) < 0.5:
        route = draft.routes[below(state, state.route_limit)]
        if route.size:
            after, vehicle = (route.cut if route.is_touched else route.anchor), route.vehicle
    if after == NEW_ROUTE and draft.free[vehicle] == 0:
        return False
    has_grafted = False
    for _ in range(2 * state.pending_count):
        stop = move.pending[below(state, state.pending_count)]
        if nodes[stop].route == NO_ROUTE and _can_follow(instance, nodes, vehicle, after, stop):
            insert(instance, draft, move, stop, after, vehicle)
            route = draft.routes[nodes[stop].route]
            refresh(instance, draft, route)
            after, has_grafted = np.int64(stop), True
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
