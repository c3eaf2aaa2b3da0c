"""Letting a stop take another's place in a full route, which no insertion alone can do."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_NODE, NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.compiling.jit import routine
from vrpbtw.kernels.editing.links import touch, unlink
from vrpbtw.kernels.instance import Instance
from vrpbtw.kernels.route.cost import priced
from vrpbtw.kernels.route.legs import leg, leg_into
from vrpbtw.kernels.route.windows import departure_after

_NEIGHBOURS: Final = 25
# What the ejected stop is hoped to cost elsewhere, in legs to a near stop.
_HOPED_FOR: Final = 0.4


@routine
def eject_for(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, room: float
) -> float:
    """Make pending the neighbour whose place suits the stop best, and its route the host.

    Gives what that saves; minus infinity if no exchange looks as cheap as `room`.
    """
    rules, nodes, site = instance.rules[0], working.nodes, instance.sites[stop]
    chosen, least = NO_NODE, room - _HOPED_FOR * rules.spacing
    for other in instance.neighbours[stop, 1:_NEIGHBOURS]:
        node, rival = nodes[other], instance.sites[other]
        has_moved = move.pending_in[other] == move.state[0].move
        if node.route == NO_ROUTE or node.locked or has_moved or node.rank != site.rank:
            continue
        route = working.routes[node.route]
        load = route.backhaul_load if site.is_backhaul else route.linehaul_load
        if route.size < 2 or load + site.demand - rival.demand > max(load, route.top_capacity):
            continue
        before, after = nodes[node.previous], nodes[node.next]
        vehicle = instance.vehicles[route.vehicle]
        way_in, time_in = leg_into(instance.travel, vehicle, before.site, stop)
        way_out, time_out = leg(instance.travel, vehicle, stop, after.site)
        cost = rules.travel_cost * (way_in + way_out - before.distance - node.distance)
        if cost < least and instance.terms[other].partner == other and route.cost < math.inf:
            clock = departure_after(instance.windows, site, before.earliest_departure + time_in)
            if not rules.has_windows or clock + time_out <= after.latest_arrival:
                chosen, least = other + 0, cost
    if chosen == NO_NODE:
        return -math.inf
    route = touch(working.routes, move, nodes[chosen].route)
    before_cost = priced(working, route)
    unlink(instance, working, move, route, chosen, 1)
    if route.cost < math.inf:
        working.effort[0].host = route.index
    return before_cost - priced(working, route)
