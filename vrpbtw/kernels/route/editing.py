"""The small changes that moves are made of. None of them checks a rule."""

from vrpbtw.kernels.bee import NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.instance import Instance, Record, Records, Travel
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.route.legs import leg_distance, leg_duration
from vrpbtw.kernels.route.refresh import overload, refresh, route_cost
from vrpbtw.kernels.route.timing import arrival_before, departure_after


@inlined
def touch(routes: Records, move: Move, index: int) -> Record:
    """Note that this move changes a route, and return it."""
    route, state = routes[index], move.state[0]
    if not route.is_touched:
        route.is_touched = True
        route.cut = route.anchor
        move.touched[state.touched_count] = index
        state.touched_count += 1
    return route


@routine
def connect(travel: Travel, nodes: Records, vehicle: Record, first: int, second: int) -> None:
    node, origin, destination = nodes[first], nodes[first].site, nodes[second].site
    node.next, nodes[second].previous = second, first
    node.distance = leg_distance(travel, vehicle, origin, destination)
    node.travel = leg_duration(travel, vehicle, origin, destination, node.distance)


@routine
def open_route(instance: Instance, working: WorkingPlan, move: Move, vehicle_index: int) -> Record:
    """Ready a vacant route for a vehicle, which is taken from the fleet with the first stop."""
    state, vehicle = move.state[0], instance.vehicles[vehicle_index]
    while working.routes[state.first_vacant].size:
        state.first_vacant += 1
    index = state.first_vacant
    state.route_limit = max(state.route_limit, index + 1)
    route = touch(working.routes, move, index)
    route.vehicle = vehicle_index
    route.start = instance.rules[0].stop_count + 2 * index
    route.end = route.start + 1
    route.anchor = route.cut = route.start
    start, end = working.nodes[route.start], working.nodes[route.end]
    start.route = end.route = index
    start.site, end.site, end.rank = vehicle.start, vehicle.end, 1
    connect(instance.travel, working.nodes, vehicle, route.start, route.end)
    refresh(instance, working, route)
    return route


@routine
def change_vehicle(
    instance: Instance, working: WorkingPlan, route: Record, vehicle_index: int
) -> None:
    nodes, vehicle = working.nodes, instance.vehicles[vehicle_index]
    working.free[route.vehicle] += 1
    working.free[vehicle_index] -= 1
    route.vehicle = vehicle_index
    nodes[route.start].site, nodes[route.end].site = vehicle.start, vehicle.end
    remeasure(instance, working, route)


@routine
def remeasure(instance: Instance, working: WorkingPlan, route: Record) -> None:
    """Recompute a route from its `next` links alone."""
    vehicle, position = instance.vehicles[route.vehicle], route.start
    while position != route.end:
        following = working.nodes[position].next
        connect(instance.travel, working.nodes, vehicle, position, following)
        position = following
    refresh(instance, working, route)


@inlined
def link(instance: Instance, working: WorkingPlan, route: Record, stop: int, after: int) -> None:
    """Put a stop into a touched route. Its times and cost are stale until `settle`."""
    nodes, site = working.nodes, instance.sites[stop]
    before, vehicle = nodes[after], instance.vehicles[route.vehicle]
    replaced = before.distance
    connect(instance.travel, nodes, vehicle, stop, before.next)
    connect(instance.travel, nodes, vehicle, after, stop)
    nodes[stop].route = before.route
    route.distance += before.distance + nodes[stop].distance - replaced
    if route.size == 0:
        working.free[route.vehicle] -= 1
    route.size += 1
    if site.is_backhaul:
        route.backhaul_load += site.demand
    else:
        route.linehaul_load += site.demand
        route.linehauls += 1
    if site.rank == 0 and route.junction == after:
        route.junction = stop


@routine
def unlink(
    instance: Instance, working: WorkingPlan, move: Move, route: Record, first: int, count: int
) -> None:
    """Move consecutive stops of a touched route to the pending ones; `route.cut` marks the gap."""
    nodes, state = working.nodes, move.state[0]
    route.cut = nodes[first].previous
    before = nodes[route.cut]
    route.distance -= before.distance
    position = before.next
    for _ in range(count):
        node, site = nodes[position], instance.sites[position]
        node.route = NO_ROUTE
        route.distance -= node.distance
        if site.is_backhaul:
            route.backhaul_load -= site.demand
        else:
            route.linehaul_load -= site.demand
            route.linehauls -= 1
        if route.junction == position:
            route.junction = route.cut
        move.pending[state.pending_count] = position
        state.pending_count += 1
        position = node.next
    connect(instance.travel, nodes, instance.vehicles[route.vehicle], route.cut, position)
    route.distance += before.distance
    route.size -= count
    if route.size == 0:
        vacate(working, state, route)
    settle(instance, working, route, route.cut, position)


@inlined
def vacate(working: WorkingPlan, state: Record, route: Record) -> None:
    working.free[route.vehicle] += 1
    state.first_vacant = min(state.first_vacant, working.nodes[route.start].route)


@inlined
def settle(
    instance: Instance, working: WorkingPlan, route: Record, before: int, after: int
) -> None:
    """Bring times and cost up to date after a change between two nodes."""
    rules, nodes = instance.rules[0], working.nodes
    if rules.is_detailed:
        refresh(instance, working, route)
        return
    vehicle = instance.vehicles[route.vehicle]
    route.cost = route_cost(vehicle, route.distance, 0.0) if route.size else 0.0
    route.overload = overload(vehicle, route.linehaul_load, route.backhaul_load)
    if not rules.has_windows:
        return
    # A wait, or a window's closing, absorbs the change, so neither pass goes far.
    node = nodes[before]
    is_past_change = False
    while node.next != route.end:
        is_past_change = is_past_change or node.next == after
        arrival = node.earliest_departure + node.travel
        departure = departure_after(instance.windows, instance.sites[node.next], arrival)
        node = nodes[node.next]
        if departure == node.earliest_departure and is_past_change:
            break
        node.earliest_departure = departure
    node = nodes[after]
    is_past_change = False
    while node.previous != route.start:
        position, deadline = node.previous, node.latest_arrival
        is_past_change = is_past_change or position == before
        node = nodes[position]
        arrival = arrival_before(instance.windows, instance.sites[position], deadline - node.travel)
        if arrival == node.latest_arrival and is_past_change:
            break
        node.latest_arrival = arrival
