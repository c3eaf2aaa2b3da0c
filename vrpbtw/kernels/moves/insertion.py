"""Finding the cheapest place for one stop, and putting it there."""

import math
from typing import Final, TypeAlias

from vrpbtw.kernels.bee import Move, WorkingPlan
from vrpbtw.kernels.chance import uniform
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.moves.candidates import all_other_legs, legs_beside, legs_of_touched_routes
from vrpbtw.kernels.route.editing import change_vehicle, link, open_route, settle, touch
from vrpbtw.kernels.route.insertion_cost import NO_VEHICLE, cost_alone, price_in_route
from vrpbtw.kernels.route.legs import leg_distance

Place: TypeAlias = tuple[float, int, int]
"""The added cost, the node to follow (or NEW_ROUTE) and the vehicle (or NO_VEHICLE)."""

NEW_ROUTE: Final = -1
_FIRST_RING: Final = 20
_USUAL_REACH: Final = 80


@routine
def cheapest_place(
    instance: Instance,
    working: WorkingPlan,
    move: Move,
    stop: int,
    ceiling: float,
    blink_rate: float,
    is_thorough: bool,
) -> Place:
    """Only places cheaper than `ceiling` count, and each is overlooked at `blink_rate`.

    The search widens ring by ring while farther neighbours might still be cheaper. It covers all
    routes if `is_thorough`, or if nothing else can take the stop at any cost.
    """
    state, site, sides = move.state[0], instance.sites[stop], instance.sides[stop]
    best = _cheapest_new_route(instance, working, state, stop, ceiling, blink_rate)
    need = _least_room_needed(working.overloading[0], site, best[0])
    state.search += 1
    count = legs_of_touched_routes(working, move, site, need)
    reach = 0
    while True:
        is_last = reach == len(sides)
        if is_last:
            count = all_other_legs(working.nodes, working.routes, move, site, need, count)
        else:
            ring_end = min(reach + max(reach, _FIRST_RING), len(sides))
            count = legs_beside(working, move, site, need, sides[reach:ring_end], count)
            reach = ring_end
        best = _cheapest_listed(instance, working, move, stop, count, best, blink_rate)
        if is_last:
            return best
        count = 0
        radius = leg_distance(instance.travel, instance.vehicles[0], stop, sides[reach - 1] >> 1)
        is_wide_enough = best[0] <= instance.rules[0].distance_cost * radius
        if is_thorough:
            reach = len(sides)
        elif best[0] < math.inf and (is_wide_enough or reach >= min(_USUAL_REACH, len(sides))):
            return best


@inlined
def _cheapest_new_route(
    instance: Instance,
    working: WorkingPlan,
    state: Record,
    stop: int,
    ceiling: float,
    blink_rate: float,
) -> Place:
    best_cost, best_vehicle = ceiling, NO_VEHICLE
    if instance.sites[stop].cheapest_alone < ceiling:
        for vehicle in range(len(instance.vehicles)):
            if working.free[vehicle] > 0:
                cost = cost_alone(instance, stop, vehicle)
                if cost < best_cost and uniform(state) >= blink_rate:
                    best_cost, best_vehicle = cost, vehicle
    return best_cost, NEW_ROUTE, best_vehicle


@inlined
def _least_room_needed(overloading: Record, site: Record, ceiling: float) -> float:
    """The stop's demand, less the overload that the ceiling can pay for."""
    if overloading.leeway == 0:
        return float(site.demand)
    affordable = max(ceiling / overloading.price, 0.0)
    overload = (
        overloading.leeway if affordable > site.demand else min(overloading.leeway, affordable)
    )
    return float(site.demand - overload)


@inlined
def _cheapest_listed(
    instance: Instance,
    working: WorkingPlan,
    move: Move,
    stop: int,
    count: int,
    best: Place,
    blink_rate: float,
) -> Place:
    nodes, travel, site = working.nodes, instance.travel, instance.sites[stop]
    best_cost, best_after, best_vehicle = best
    for index in range(count):
        after = move.legs[index]
        before = nodes[after]
        following = nodes[before.next]
        vehicle = instance.vehicles[working.routes[before.route].vehicle]
        way_in = leg_distance(travel, vehicle, before.site, stop)
        way_out = leg_distance(travel, vehicle, stop, following.site)
        driving = vehicle.distance_cost * (way_in + way_out - before.distance)
        # A leg with no road can make `driving` NaN, and must still be priced.
        if driving >= best_cost:
            continue
        if before.rank <= site.rank <= following.rank and not following.locked:
            cost, vehicle_index = price_in_route(
                instance, working, stop, after, way_in, way_out, best_cost
            )
            if cost < best_cost and uniform(move.state[0]) >= blink_rate:
                best_cost, best_after, best_vehicle = cost, after, vehicle_index
    return best_cost, best_after, best_vehicle


@routine
def insert(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, after: int, vehicle: int
) -> None:
    """Put a stop where `cheapest_place` said."""
    if after == NEW_ROUTE:
        route = open_route(instance, working, move, vehicle)
        before = route.start
    else:
        before = after
        route = touch(working.routes, move, working.nodes[before].route)
        if vehicle != route.vehicle:
            change_vehicle(instance, working, route, vehicle)
    link(instance, working, route, stop, before)
    settle(instance, working, route, before, working.nodes[stop].next)
