"""Getting plans into and out of a bee."""

import math

import numpy as np

from vrpbtw.kernels.bee import NO_NODE, NO_ROUTE, Bee, PlanCopy, WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, kernel, routine
from vrpbtw.kernels.editing.links import (
    clear_pending,
    copy_route,
    cut_out,
    empty_route,
    open_route,
    remeasure,
    use_vehicle,
    vacate,
)
from vrpbtw.kernels.editing.refresh import confirm
from vrpbtw.kernels.editing.trial import is_mended, serve_alone
from vrpbtw.kernels.instance import CHOICE, NO_RELOAD, Floats, Indices, Instance, Record, Records
from vrpbtw.kernels.moves.candidates import samples_routes
from vrpbtw.kernels.moves.commit import is_alternative, keep, note_left_out
from vrpbtw.kernels.moves.insertion import (
    cheapest_place,
    force_in,
    insert,
    penalty_with_partner,
    unplaced_partner,
)
from vrpbtw.kernels.moves.ruin import shed
from vrpbtw.kernels.pool import write_tour
from vrpbtw.kernels.rules.balance import rebalance


@routine
def load_tours(
    instance: Instance, bee: Bee, tours: Records, stops: Indices, reloads: Indices
) -> None:
    """Add tours to the working plan. One that breaks a rule keeps, in order, the stops that fit."""
    working = bee.working
    for index in range(len(tours)):
        tour = tours[index]
        span = slice(tour.first, tour.first + tour.size)
        route = open_route(instance, working, bee.move, tour.vehicle)
        use_vehicle(working, route, 1)
        lay_out(instance, working, route, stops[span], reloads[span])
        if not route.is_sound and route.size > route.locked_size:
            _trim(instance, bee, route, stops[span], reloads[span])
    # A locked stop may have come after one that belongs with it.
    for index in range(bee.move.state[0].route_limit if instance.rules[0].has_relations else 0):
        if working.routes[index].size:
            confirm(instance, working, working.routes[index])
            _shed_exactly(instance, bee, working.routes[index])


@routine
def lay_out(
    instance: Instance, working: WorkingPlan, route: Record, stops: Indices, reloads: Indices
) -> None:
    """Fill an empty route, and work it out."""
    nodes, last = working.nodes, route.start
    route.locked_size = 0
    for index in range(len(stops)):
        stop = stops[index]
        if instance.rules[0].has_details:
            working.details[last].reload, working.details[stop].rest = reloads[index], 0.0
        nodes[last].next, last = stop, stop
        if nodes[stop].locked:
            route.anchor = stop
            route.locked_size += 1
    nodes[last].next = route.end
    remeasure(instance, working, route)
    if instance.rules[0].has_own_rules:
        confirm(instance, working, route)


@inlined
def _trim(instance: Instance, bee: Bee, route: Record, stops: Indices, reloads: Indices) -> None:
    working, move, nodes = bee.working, bee.move, bee.working.nodes
    cut_out(
        instance, working, move, route, nodes[route.anchor].next, route.size - route.locked_size
    )
    confirm(instance, working, route)
    reload = NO_RELOAD
    for index in range(route.locked_size, len(stops)):
        reload = max(reload, reloads[index])
        last = nodes[route.end].previous
        force_in(instance, working, move, stops[index], last, route.vehicle, reload)
        confirm(instance, working, route)
        if route.is_sound_so_far:
            reload = NO_RELOAD
        else:
            cut_out(instance, working, move, route, stops[index], 1)
            confirm(instance, working, route)
    _shed_exactly(instance, bee, route)


@routine
def _shed_exactly(instance: Instance, bee: Bee, route: Record) -> None:
    """A route may hold halves of shipments, or stops that an own rule refuses."""
    working, size = bee.working, -1
    working.effort[0].is_careful = True
    while not route.is_sound and route.size != size:
        size = route.size + 0
        shed(instance, working, bee.move, route)
        confirm(instance, working, route)
    working.effort[0].is_careful = False
    clear_pending(bee.move.state[0])


@routine
def place_stops(
    instance: Instance,
    bee: Bee,
    stops: Indices,
    is_thorough: bool,
    is_careful: bool,
    added_costs: Floats,
) -> None:
    """Insert each stop, or shipment, where it adds least, unless skipping it is cheaper.

    `added_costs` gets what each added or would add; infinity if there is no room.
    """
    working, move, sites = bee.working, bee.move, instance.sites
    effort = working.effort[0]
    if instance.rules[0].has_balance:
        move.state[0].balance_cost = rebalance(instance, working, move.state[0].route_limit)
    for stop in stops:
        partner = unplaced_partner(instance, working, stop)
        is_delivery = partner != NO_NODE and not sites[stop].is_backhaul
        if working.nodes[stop].route != NO_ROUTE or is_delivery:
            continue
        penalty = penalty_with_partner(instance, working, stop)
        effort.is_careful, effort.sees_every_route = is_careful, is_thorough
        while True:
            move.state[0].touched_count = 0
            place = cheapest_place(instance, working, move, stop, math.inf, 0.0, is_thorough)
            cost = place.cost
            if cost == math.inf and samples_routes(instance, working):
                effort.sees_every_route = True
                continue
            if cost < penalty:
                cost = _insert_if_it_pays(instance, bee, stop, place, penalty)
            if cost < math.inf or not place.cost < penalty or effort.is_careful:
                break
            effort.is_careful = True
        added_costs[stop] = added_costs[stop if partner == NO_NODE else partner] = cost
    effort.is_careful = effort.sees_every_route = False


@inlined
def _insert_if_it_pays(
    instance: Instance, bee: Bee, stop: int, place: Record, penalty: float
) -> float:
    """A place's price may be an estimate, so the route has to bear it out. Gives the true one."""
    working, nodes, state = bee.working, bee.working.nodes, bee.move.state[0]
    is_new_route, has_partner = place.after == NO_NODE, place.partner_after != NO_NODE
    before, lacked = 0.0, 0
    if not is_new_route:
        route = working.routes[nodes[place.after].route]
        before, lacked = route.cost, route.lacking
        copy_route(working, working.spare, route.index)
    insert(instance, working, bee.move, stop, place)
    route = working.routes[nodes[stop].route]
    confirm(instance, working, route)
    has_balance = instance.rules[0].has_balance
    balance_cost = rebalance(instance, working, state.route_limit) if has_balance else 0.0
    added = route.cost - before + balance_cost - state.balance_cost
    added = (added if before < math.inf else place.cost) if is_mended(route, lacked) else math.inf
    if added < penalty:
        state.balance_cost = balance_cost
        return float(added)
    if is_new_route:
        vacate(working, state, empty_route(instance, working, route.index, route.vehicle))
    else:
        use_vehicle(working, route, -1)
        copy_route(working.spare, working, route.index)
        use_vehicle(working, route, 1)
    nodes[stop].route = NO_ROUTE
    if has_partner:
        nodes[instance.terms[stop].partner].route = NO_ROUTE
    if has_balance:
        rebalance(instance, working, state.route_limit)
    return float(added)


@routine
def begin(instance: Instance, bee: Bee) -> None:
    """Make the working plan the kept and the best plan."""
    working, move, state = bee.working, bee.move, bee.move.state[0]
    state.touched_count = 0
    clear_pending(state)
    for index in range(NO_ROUTE + 1, state.route_limit):
        confirm(instance, working, working.routes[index])
        move.touched[state.touched_count] = index
        state.touched_count += 1
    for stop in bee.members:
        if working.nodes[stop].route != NO_ROUTE or is_alternative(instance, stop):
            continue
        if instance.sites[stop].penalty < math.inf:
            state.cost += instance.sites[stop].penalty
        else:
            note_left_out(bee, stop)
    state.missing = state.left_out_count
    for index in range(len(instance.relations.records)):
        relation = instance.relations.records[index]
        if relation.kind == CHOICE and _is_left_out(instance, working, relation):
            state.missing += relation.penalty == math.inf
            state.cost += relation.penalty if relation.penalty < math.inf else 0.0
    state.best_missing = np.iinfo(np.int64).max
    keep(instance, bee)


@inlined
def _is_left_out(instance: Instance, working: WorkingPlan, choice: Record) -> bool:
    """Whether the choice is this bee's to serve, and it does not."""
    is_own = False
    for stop in instance.relations.stops[choice.first : choice.first + choice.size]:
        if working.nodes[stop].route != NO_ROUTE:
            return False
        is_own |= working.nodes[stop].is_member
    return is_own


@kernel
def write_tours(plan: PlanCopy, tours: Records, stops: Indices, reloads: Indices) -> int:
    """Write out a plan's routes, and return how many there are. A broken one costs infinity."""
    count = first = 0
    for index in range(len(plan.routes)):
        route = plan.routes[index]
        if route.size:
            write_tour(plan, route, tours[count], stops, reloads, first)
            if not route.is_sound:
                tours[count].cost = math.inf
            count += 1
            first += route.size
    return count


@routine
def price_alone(instance: Instance, bee: Bee) -> None:
    """Fill in `Instance.alone` for the bee's members."""
    working = bee.working
    for stop in bee.members:
        partner = instance.terms[stop].partner
        if partner != stop and not instance.sites[stop].is_backhaul:
            continue
        for vehicle in range(len(instance.vehicles)):
            if instance.vehicles[vehicle].count and instance.allowed[stop, vehicle]:
                route = empty_route(instance, working, 1, vehicle)
                serve_alone(instance, working, route, stop, partner != stop)
                working.nodes[stop].route = working.nodes[partner].route = NO_ROUTE
                if route.is_sound:
                    instance.alone[stop, vehicle] = instance.alone[partner, vehicle] = route.cost


@routine
def price_exactly(
    instance: Instance, working: WorkingPlan, tours: Records, stops: Indices, reloads: Indices
) -> None:
    """Give each tour its key and its cost under every rule; infinity if it breaks one."""
    for index in range(len(tours)):
        tour = tours[index]
        span = slice(tour.first, tour.first + tour.size)
        route = empty_route(instance, working, 1, tour.vehicle)
        lay_out(instance, working, route, stops[span], reloads[span])
        tour.cost, tour.key = route.cost if route.is_sound else math.inf, route.key
        for stop in stops[span]:
            working.nodes[stop].route = NO_ROUTE
