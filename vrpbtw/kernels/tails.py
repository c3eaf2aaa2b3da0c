"""Trading the tails of two routes, which string removal cannot do when routes are long."""

from vrpbtw.kernels.bee import NO_ROUTE, Draft, Move
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.editing import open_route, remeasure, touch, unlink, vacate
from vrpbtw.kernels.instance import Instance, Record, Records
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.legs import leg_distance, leg_duration
from vrpbtw.kernels.vehicles import shed


@inlined
def swap_tails(instance: Instance, draft: Draft, move: Move, stop: int) -> bool:
    """Let a neighbour's tail follow `stop`, and give that neighbour's route this one's tail.

    Stops in the way of the second joint, and any overload, become pending.
    """
    rules, state, nodes = instance.rules[0], move.state[0], draft.nodes
    if nodes[stop].route == NO_ROUTE or nodes[nodes[stop].next].locked:
        return False
    one = draft.routes[nodes[stop].route]
    neighbours = instance.neighbours[stop]
    skips = below(state, int(rules.t_skips))
    for rank in range(1, min(len(neighbours), 40)):
        node = nodes[neighbours[rank]]
        if node.route == NO_ROUTE or node.route == nodes[stop].route:
            continue
        other = draft.routes[node.route]
        if not _can_join(instance, nodes, one, stop, neighbours[rank]):
            continue
        skips -= 1
        if skips >= 0:
            continue
        if (
            _overload(instance, nodes, one, stop, other, node.previous)
            > rules.t_over * rules.mean_demand
        ):
            skips = 0
            continue
        touch(draft.routes, move, nodes[stop].route).cut = stop
        touch(draft.routes, move, node.route).cut = node.previous
        for _ in range(int(rules.t_widen)):
            if _can_join(instance, nodes, other, other.cut, nodes[one.cut].next):
                _trade(instance, draft, move, one, other)
                return True
            from_head = other.cut != other.anchor
            if from_head and (nodes[one.cut].next == one.end or uniform(state) < 0.5):
                unlink(instance, draft, move, other, other.cut, 1)
            elif nodes[one.cut].next != one.end:
                unlink(instance, draft, move, one, nodes[one.cut].next, 1)
        break
    return False


@inlined
def split_route(instance: Instance, draft: Draft, move: Move, stop: int) -> bool:
    """Give all that follows `stop` to a vehicle of its own."""
    nodes = draft.nodes
    route, following = draft.routes[nodes[stop].route], nodes[stop].next
    if nodes[stop].route == NO_ROUTE or following == route.end or nodes[following].locked:
        return False
    if draft.free[route.vehicle] == 0 or (
        instance.rules[0].needs_linehaul and nodes[following].rank
    ):
        return False
    touch(draft.routes, move, nodes[stop].route).cut = stop
    _trade(instance, draft, move, route, open_route(instance, draft, move, route.vehicle))
    return True


@routine
def _can_join(instance: Instance, nodes: Records, route: Record, last: int, first: int) -> bool:
    """Whether precedence and windows let the tail from `first` follow the head up to `last`."""
    before, after, vehicle = nodes[last], nodes[first], instance.vehicles[route.vehicle]
    if after.locked or before.rank > after.rank:
        return False
    if not instance.rules[0].has_windows:
        return True
    distance = leg_distance(instance.travel, vehicle, before.site, after.site)
    travel = leg_duration(instance.travel, vehicle, before.site, after.site, distance)
    return bool(before.earliest_departure + travel <= after.latest_arrival)


@inlined
def _overload(
    instance: Instance, nodes: Records, one: Record, one_cut: int, other: Record, other_cut: int
) -> float:
    given = _tail_loads(instance.sites, nodes, nodes[one_cut].next, one.end)
    taken = _tail_loads(instance.sites, nodes, nodes[other_cut].next, other.end)
    linehauls, backhauls = taken[0] - given[0], taken[1] - given[1]
    ours = max(one.linehaul_load + linehauls, one.backhaul_load + backhauls)
    theirs = max(other.linehaul_load - linehauls, other.backhaul_load - backhauls)
    vehicles = instance.vehicles
    return float(
        max(ours - vehicles[one.vehicle].capacity, theirs - vehicles[other.vehicle].capacity)
    )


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


@routine
def _trade(instance: Instance, draft: Draft, move: Move, one: Record, other: Record) -> None:
    """Exchange all that follows the two routes' cuts."""
    nodes = draft.nodes
    one_tail, one_last = nodes[one.cut].next, nodes[one.end].previous
    other_tail, other_last = nodes[other.cut].next, nodes[other.end].previous
    _attach(nodes, one, other, other_tail, other_last)
    _attach(nodes, other, one, one_tail, one_last)
    for route in (one, other):
        if route.size == 0:
            draft.free[route.vehicle] -= 1
        remeasure(instance, draft, route)
        if route.size == 0:
            vacate(draft, move.state[0], route)
        shed(instance, draft, move, route)


@inlined
def _attach(nodes: Records, route: Record, donor: Record, tail: int, last: int) -> None:
    if tail == donor.end:
        nodes[route.cut].next = route.end
    else:
        nodes[route.cut].next, nodes[last].next = tail, route.end
