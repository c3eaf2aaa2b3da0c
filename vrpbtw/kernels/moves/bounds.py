"""Thinning out the listed legs by what they must cost at least.

The loops have no branch that depends on a leg, so the processor fetches many legs from the travel
tables at once instead of waiting for each.
"""

import math

import numpy as np

from vrpbtw.kernels.bee import Move, WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.bridges import distance_cost, split_off_bridges
from vrpbtw.kernels.route.legs import leg, leg_distance, leg_into


@inlined
def least_added(
    vehicle: Record, route: Record, detour: float, driving: float, service: float
) -> float:
    """What so much more distance, driving and service must cost, if the route's waits hide some."""
    unhidden = max(driving + service - (route.duration - route.busy), 0.0)
    travel = distance_cost(vehicle, detour) + vehicle.driving_cost * driving
    if route.strain:
        travel += route.distance_strain * split_off_bridges(vehicle, detour)[0]
        travel += route.time_strain * unhidden
    return float(travel + vehicle.time_cost * unhidden)


@inlined
def tries_every_place(instance: Instance, working: WorkingPlan) -> bool:
    """Where a detour may save time or mend a route, no bound is safe."""
    return bool(working.effort[0].is_careful and instance.rules[0].is_irregular)


@routine
def drop_far_legs(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, count: int, ceiling: float
) -> int:
    """Without a look at the travel tables; gives how many are left.

    Sides are listed from the nearest on, so a leg's other end is no nearer than the known one. That
    may not hold of a depot or another rank, where the triangle inequality has to do.
    """
    rules, nodes, legs, kept = instance.rules[0], working.nodes, move.legs, 0
    service, has_fleet_rules, has_reloads = (
        instance.sites[stop].service,
        rules.has_fleet_rules,
        rules.has_reloads,
    )
    stop_count = rules.stop_count
    for index in range(count):
        listed = legs[index]
        before = nodes[listed.after]
        route = working.routes[before.route]
        vehicle = instance.vehicles[route.vehicle]
        is_at_an_edge = (listed.after >= stop_count) | (before.next >= stop_count) | has_reloads
        lengths = 1.0 + (is_at_an_edge | (listed.after == route.junction))
        detour = 2 * listed.distance - lengths * before.distance
        if has_fleet_rules:
            driving = 2 * listed.duration - lengths * before.travel
            least = least_added(vehicle, route, detour, driving, service)
        else:
            least = vehicle.distance_cost * detour
        legs[np.uint32(kept)].after = listed.after
        kept += least < ceiling
    return kept


@routine
def bound_legs(
    instance: Instance, working: WorkingPlan, move: Move, stop: int, count: int, ceiling: float
) -> int:
    """Keep the legs that might be cheaper than `ceiling`, the likeliest first; gives how many."""
    rules, nodes, legs = instance.rules[0], working.nodes, move.legs
    if tries_every_place(instance, working):
        for index in range(count):
            legs[index].least = -math.inf
        return count
    service, has_fleet_rules = instance.sites[stop].service, rules.has_fleet_rules
    overrun = working.overloading[0].leeway / rules.overrun_weight
    kept, likeliest, lowest = 0, 0, math.inf
    for index in range(count):
        after = legs[index].after
        before = nodes[after]
        route, onward = working.routes[before.route], nodes[before.next].site
        vehicle = instance.vehicles[route.vehicle]
        if has_fleet_rules:
            way_in, time_in = leg_into(instance.travel, vehicle, before.site, stop)
            way_out, time_out = leg(instance.travel, vehicle, stop, onward)
            detour, driving = way_in + way_out - before.distance, time_in + time_out - before.travel
            least = least_added(vehicle, route, detour, driving, service)
            is_too_long = route.busy + driving + service > vehicle.top_duration + overrun
            least = math.inf if is_too_long else least
        else:
            way_in = leg_into(instance.travel, vehicle, before.site, stop)[0]
            way_out = leg_distance(instance.travel, vehicle, stop, onward)
            least = vehicle.distance_cost * (way_in + way_out - before.distance)
        listed = legs[np.uint32(kept)]
        listed.after, listed.least = after, least
        # A leg with no road can make `least` NaN, and must still be priced.
        is_kept = not least >= ceiling
        likeliest = kept if least < lowest else likeliest
        lowest = least if least < lowest else lowest
        kept += is_kept
    if likeliest < kept:
        first, other = legs[0], legs[likeliest]
        first.after, first.least, other.after, other.least = (
            other.after,
            other.least,
            first.after,
            first.least,
        )
    return kept
