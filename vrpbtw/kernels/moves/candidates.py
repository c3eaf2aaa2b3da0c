"""Listing the legs into which a stop is worth trying to insert, each by the node it leaves.

Whether a leg is listed is as good as random to the processor, so the hot loop has no branches:
it writes every leg, and advances the count only for those that it keeps.
"""

from typing import Final

import numpy as np

from vrpbtw.kernels.bee import NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.chance import below
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record, Records

_MOST_STOPS_TO_SEE_ALL: Final = 2000
_SAMPLED_LEGS: Final = 400


@inlined
def legs_of_touched_routes(working: WorkingPlan, move: Move, site: Record, need: float) -> int:
    """This move's gaps, and the legs that tend to be long, whose ends are no near neighbours."""
    nodes, state = working.nodes, move.state[0]
    count = 0
    for turn in range(state.touched_count):
        route = working.routes[move.touched[turn]]
        has_room = _has_room(route, site, need)
        depot_leg = nodes[route.end].previous if site.rank else route.anchor
        for after in (route.cut, route.junction, depot_leg):
            move.legs[count].distance = move.legs[count].duration = 0.0
            count = _add(nodes, move.legs, count, after, site, has_room, state.search)
    return count


@routine
def legs_beside(
    working: WorkingPlan, move: Move, site: Record, need: float, sides: Records, count: int
) -> int:
    nodes, search = working.nodes, move.state[0].search
    for index in range(len(sides)):
        side = sides[index]
        neighbour = side.code >> 1
        node = nodes[neighbour]
        # The neighbour itself, or the node before it if the side is odd.
        after = neighbour ^ ((neighbour ^ node.previous) * (side.code & 1))
        listed = move.legs[np.uint32(count)]
        listed.distance, listed.duration = side.distance, side.duration
        count = _add(
            nodes,
            move.legs,
            count,
            after,
            site,
            _has_room(working.routes[node.route], site, need),
            search,
        )
    return count


@inlined
def samples_routes(instance: Instance, working: WorkingPlan) -> bool:
    is_large = instance.rules[0].stop_count > _MOST_STOPS_TO_SEE_ALL
    return bool(is_large and not working.effort[0].sees_every_route)


@routine
def other_legs(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, need: float, count: int
) -> int:
    """Those of all routes; in a large problem, of the nearest routes and a few others."""
    rules, site, state = instance.rules[0], instance.sites[stop], move.state[0]
    if not samples_routes(instance, working):
        for index in range(NO_ROUTE + 1, state.route_limit):
            count = add_route(rules, working, move, site, need, index, count)[0]
        return count
    sides, steps = instance.sides[stop], 0
    touched, offset = state.touched_count, below(state, state.route_limit)
    for turn in range(touched + len(sides) + state.route_limit):
        if turn < touched:
            index = move.touched[turn] + 0
        elif turn < touched + len(sides):
            index = working.nodes[sides[turn - touched].code >> 1].route + 0
        else:
            index = (offset + turn) % state.route_limit
        count, walked = add_route(rules, working, move, site, need, index, count)
        steps += walked + (turn >= touched + len(sides))
        if steps >= _SAMPLED_LEGS:
            break
    return count


@routine
def add_route(
    rules: Record,
    working: WorkingPlan,
    move: Move,
    site: Record,
    need: float,
    index: int,
    count: int,
) -> tuple[int, int]:
    """The new count, and how many legs it looked at."""
    nodes, route, search = working.nodes, working.routes[index], move.state[0].search
    walked = 0
    # No leg leaves a route's end, so its mark is free to stand for the whole route.
    if _has_room(route, site, need) and nodes[route.end].listed_in != search:
        nodes[route.end].listed_in = search
        # With one trip, and no stop that is free of precedence, a route is two blocks.
        rank = 1 if rules.always_refreshes else site.rank
        after = route.junction if rank and not rules.always_refreshes else route.anchor
        while after != route.end and nodes[after].rank <= rank:
            move.legs[count].distance = move.legs[count].duration = 0.0
            count = _add(nodes, move.legs, count, after, site, True, search)
            after = nodes[after].next
            walked += 1
    return count, walked


@inlined
def _has_room(route: Record, site: Record, need: float) -> bool:
    load = route.backhaul_load if site.is_backhaul else route.linehaul_load
    return bool((load + need <= route.top_capacity) & (route.size > 0))


@inlined
def _add(
    nodes: Records, legs: Records, count: int, after: int, site: Record, has_room: bool, search: int
) -> int:
    """Keep a leg once, unless the stop's window rules it out at any distance."""
    before = nodes[np.uint32(after)]
    is_kept = has_room & (before.listed_in != search)
    if site.has_window:
        start = max(before.earliest_departure, site.opens)
        is_kept &= start <= site.closes
        is_kept &= start + site.service <= nodes[before.next].latest_arrival
    legs[np.uint32(count)].after = after
    before.listed_in = max(before.listed_in, search * has_room)
    return int(count + is_kept)
