"""Routes that differ from given ones by a stop or two, and might be part of a better plan.

The duals of set partitioning say what each stop is worth, so a route can be judged by itself.
"""

from typing import Final

from vrpbtw.kernels.bee import NO_NODE, NO_ROUTE, NO_VEHICLE, Bee
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.links import clear_pending, copy_route, cut_out, empty_route
from vrpbtw.kernels.editing.refresh import confirm
from vrpbtw.kernels.instance import Floats, Indices, Instance, Record, Records
from vrpbtw.kernels.loading import lay_out
from vrpbtw.kernels.moves.insertion import cheapest_place, insert, unplaced_partner
from vrpbtw.kernels.pool import remember

_NEIGHBOURS: Final = 14


@routine
def pool_variants(
    instance: Instance, bee: Bee, tours: Records, stops: Indices, reloads: Indices, worths: Floats
) -> None:
    """Take a stop out of each tour, put one in, or both.

    A variant is pooled if it costs less than its stops' worth plus the tour's `cost`.
    """
    working, nodes = bee.working, bee.working.nodes
    for index in range(len(tours)):
        tour = tours[index]
        own, own_reloads = stops[tour.first : tour.first + tour.size], reloads[tour.first :]
        count, limit = _list_guests(instance, bee, own), tour.cost
        for stop in own:
            limit += worths[stop]
        for turn in range(tour.size + 1):
            route = empty_route(instance, working, 1, tour.vehicle)
            lay_out(instance, working, route, own, own_reloads)
            lost = _take_out(instance, bee, route, own[turn], worths) if turn < tour.size else 0.0
            if route.is_sound:
                if turn < tour.size and route.cost < limit - lost:
                    remember(bee.pool, bee.move.state[0], working, route)
                _put_each_in(instance, bee, route, count, limit - lost, worths)
            for stop in own:
                nodes[stop].route = NO_ROUTE


@inlined
def _list_guests(instance: Instance, bee: Bee, own: Indices) -> int:
    """The stops that are near the route's, into `bee.left_out`; gives how many."""
    effort, marks, count = bee.working.effort[0], bee.working.marks, 0
    effort.mark += 1
    for stop in own:
        for guest in instance.neighbours[stop, :_NEIGHBOURS]:
            if marks[guest] != effort.mark and bee.working.nodes[guest].is_member:
                marks[guest], bee.left_out[count] = effort.mark, guest
                count += not instance.sites[guest].locked
    return count


@inlined
def _take_out(instance: Instance, bee: Bee, route: Record, stop: int, worths: Floats) -> float:
    """With the other stop of its shipment. Gives their worth."""
    working, partner = bee.working, instance.terms[stop].partner + 0
    is_pair = partner != stop
    if route.size <= 1 + is_pair or working.nodes[stop].locked or partner < stop:
        route.is_sound = False
        return 0.0
    for gone in (stop + 0, partner):
        if working.nodes[gone].route != NO_ROUTE and not working.nodes[gone].locked:
            cut_out(instance, working, bee.move, route, gone, 1)
    confirm(instance, working, route)
    return float(worths[stop] + is_pair * worths[partner])


@inlined
def _put_each_in(
    instance: Instance, bee: Bee, route: Record, count: int, limit: float, worths: Floats
) -> None:
    working, move = bee.working, bee.move
    copy_route(working, bee.kept, route.index)
    working.effort[0].host = route.index
    for guest in bee.left_out[:count]:
        partner = unplaced_partner(instance, working, guest)
        own_limit = limit + worths[guest] + (0.0 if partner == NO_NODE else worths[partner])
        is_delivery = partner != NO_NODE and not instance.sites[guest].is_backhaul
        if working.nodes[guest].route != NO_ROUTE or is_delivery or own_limit <= route.cost:
            continue
        place = cheapest_place(instance, working, move, guest, own_limit - route.cost, 0.0, False)
        if place.vehicle != NO_VEHICLE:
            insert(instance, working, move, guest, place)
            confirm(instance, working, route)
            if route.cost < own_limit:
                remember(bee.pool, move.state[0], working, route)
            copy_route(bee.kept, working, route.index)
            working.nodes[guest].route = NO_ROUTE
            if partner != NO_NODE:
                working.nodes[partner].route = NO_ROUTE
            move.state[0].touched_count = 0
    clear_pending(move.state[0])
