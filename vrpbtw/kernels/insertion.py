"""Finding the cheapest place for one stop, and putting it there."""

import math
from typing import Final

from vrpbtw.kernels.bee import Draft, Move
from vrpbtw.kernels.candidates import all_other_legs, legs_beside, legs_of_touched_routes
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.editing import change_vehicle, link, open_route, settle, touch
from vrpbtw.kernels.instance import Instance
from vrpbtw.kernels.jit import routine
from vrpbtw.kernels.legs import leg_distance
from vrpbtw.kernels.pricing import NO_VEHICLE, cost_alone, price_in_route

NEW_ROUTE: Final = -1


@routine
def cheapest_place(
    instance: Instance,
    draft: Draft,
    move: Move,
    stop: int,
    ceiling: float,
    blink_rate: float,
    is_thorough: bool,
) -> tuple[float, int, int]:
    """The added cost, the node to follow (or NEW_ROUTE) and the vehicle (or NO_VEHICLE).

    Only places cheaper than `ceiling` count, and each is overlooked at `blink_rate`. The search
    widens ring by ring while farther neighbours might still be cheaper. It covers all routes if
    `is_thorough`, or if nothing else can take the stop at any cost.
    """
    rules, state, site = instance.rules[0], move.state[0], instance.sites[stop]
    nodes, travel, neighbours = draft.nodes, instance.travel, instance.sides[stop]
    best_cost, best_after, best_vehicle = ceiling, NEW_ROUTE, NO_VEHICLE
    if site.cheapest_alone < best_cost:
        for index in range(len(instance.vehicles)):
            if draft.free[index] > 0:
                cost = cost_alone(instance, stop, index)
                if cost < best_cost and uniform(state) >= blink_rate:
                    best_cost, best_vehicle = cost, index
    state.search += 1
    lenience = draft.lenience[0]
    need = site.demand
    if lenience.leeway > 0:
        affordable = best_cost / lenience.price
        need -= (
            lenience.leeway
            if affordable > site.demand
            else min(lenience.leeway, max(affordable, 0.0))
        )
    count = legs_of_touched_routes(draft, move, site, need)
    reach = 0
    done_by = site.opens + site.service
    while True:
        is_last = reach == len(neighbours)
        if is_last:
            count = all_other_legs(nodes, draft.routes, move, site, need, count)
        else:
            ring_end = min(reach + max(reach, int(rules.t_neighbours)), len(neighbours))
            count = legs_beside(draft, move, site, need, neighbours[reach:ring_end], count)
            reach = ring_end
        for index in range(count):
            after = move.legs[index]
            before = nodes[after]
            following = nodes[before.next]
            vehicle = instance.vehicles[draft.routes[before.route].vehicle]
            way_in = leg_distance(travel, vehicle, before.site, stop)
            way_out = leg_distance(travel, vehicle, stop, following.site)
            driving = vehicle.distance_cost * (way_in + way_out - before.distance)
            if (
                (not driving >= best_cost)
                & (before.rank <= site.rank)
                & (site.rank <= following.rank)
                & (not following.locked)
                & (before.earliest_departure <= site.closes)
                & (done_by <= following.latest_arrival)
            ):
                cost, vehicle_index = price_in_route(instance, draft, stop, after, way_in, way_out)
                if cost < best_cost and uniform(state) >= blink_rate:
                    best_cost, best_after, best_vehicle = cost, after, vehicle_index
        if is_last:
            break
        count = 0
        vehicle = instance.vehicles[0]
        radius = rules.distance_cost * leg_distance(
            travel, vehicle, stop, neighbours[reach - 1] >> 1
        )
        if is_thorough:
            reach = len(neighbours)
        elif best_cost < math.inf and (
            best_cost <= rules.t_gamma * radius or reach >= min(rules.t_reach, len(neighbours))
        ):
            break
    return best_cost, best_after, best_vehicle


@routine
def insert(
    instance: Instance, draft: Draft, move: Move, stop: int, after: int, vehicle: int
) -> None:
    """Put a stop where `cheapest_place` said."""
    if after == NEW_ROUTE:
        route = open_route(instance, draft, move, vehicle)
        before = route.start
    else:
        before = after
        route = touch(draft.routes, move, draft.nodes[before].route)
        if vehicle != route.vehicle:
            change_vehicle(instance, draft, route, vehicle)
    link(instance, draft, route, stop, before)
    settle(instance, draft, route, before, draft.nodes[stop].next)
