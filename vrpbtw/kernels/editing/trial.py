"""Pricing a place by trying it: slow, but true under every rule."""

import math

from vrpbtw.kernels.bee import NO_NODE, NO_ROUTE, WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.links import copy_route, link, link_at
from vrpbtw.kernels.editing.refresh import refresh, reschedule
from vrpbtw.kernels.instance import NO_RELOAD, Instance, Record
from vrpbtw.kernels.route.cost import priced
from vrpbtw.kernels.rules.checks import allows_cheapest
from vrpbtw.kernels.rules.guesses import guess, learn


@inlined
def is_mended(route: Record, lacked: int) -> bool:
    """Whether it is sound, or at least nearer to being whole than it was."""
    return bool(route.is_sound or (route.is_sound_so_far and route.lacking < lacked))


@routine
def vetted_cost(
    instance: Instance, working: WorkingPlan, stop: int, place: Record, estimate: float
) -> float:
    """An estimate, once the rules that are too slow for every place have had their say."""
    if not allows_cheapest(instance, working, stop, place):
        return math.inf
    route = working.routes[working.nodes[place.after].route]
    if working.effort[0].guesses and not instance.rules[0].has_rides:
        return estimate + guess(instance, working, stop, route, place.vehicle)
    if not (working.effort[0].consults or instance.rules[0].has_rides):
        return estimate
    place.vehicle = route.vehicle
    return trial_cost(instance, working, stop, place)


@routine
def trial_cost(instance: Instance, working: WorkingPlan, stop: int, place: Record) -> float:
    """What it adds; the route is left as it was. `place.vehicle` may become an upgrade."""
    route = working.routes[working.nodes[place.after].route]
    own, before, least = route.vehicle, priced(working, route), math.inf
    lacked, was_refused = route.lacking, route.is_refused
    copy_route(working, working.spare, route.index)
    link_at(instance, working, stop, place)
    _try_out(instance, working, route)
    _learn_from(instance, working, stop, place, route)
    # An own rule may refuse a route until it is long enough.
    is_as_refused = was_refused and route.is_sound_so_far and route.lacking == 0
    if is_mended(route, lacked) or is_as_refused:
        least = priced(working, route)
    if (
        instance.rules[0].has_upgrades
        and route.locked_size == 0
        and (route.overload or not route.is_sound)
    ):
        for vehicle in range(len(instance.vehicles)):
            if instance.upgrades[own, vehicle] and working.free[vehicle] > 0:
                route.vehicle = vehicle
                _try_out(instance, working, route)
                _learn_from(instance, working, stop, place, route)
                if route.is_sound and priced(working, route) < least:
                    least, place.vehicle = priced(working, route), vehicle
    copy_route(working.spare, working, route.index)
    working.nodes[stop].route = NO_ROUTE
    if place.partner_after != NO_NODE:
        working.nodes[instance.terms[stop].partner].route = NO_ROUTE
    return least - before if least < math.inf else math.inf


@inlined
def _try_out(instance: Instance, working: WorkingPlan, route: Record) -> None:
    """No estimate sees a ride."""
    if instance.rules[0].has_rides:
        reschedule(instance, working, route)
    else:
        refresh(instance, working, route)


@inlined
def _learn_from(
    instance: Instance, working: WorkingPlan, stop: int, place: Record, route: Record
) -> None:
    before = working.spare.routes[route.index]
    is_answered = working.effort[0].consults and route.is_sound_so_far and before.is_sound
    if is_answered and route.lacking == 0 and place.partner_after == NO_NODE:
        added = math.inf if route.is_refused else route.own_cost - before.own_cost
        learn(instance, working, stop, before, route.vehicle, added)


@routine
def serve_alone(
    instance: Instance, working: WorkingPlan, route: Record, stop: int, has_partner: bool
) -> None:
    """Put a stop, and if asked its partner, on an empty route. One under way may reload first."""
    link(instance, working, stop, route.start, NO_RELOAD, NO_RELOAD)
    if has_partner:
        link(instance, working, instance.terms[stop].partner, stop, NO_RELOAD, NO_RELOAD)
    reschedule(instance, working, route)
    vehicle = instance.vehicles[route.vehicle]
    for choice in range(1, vehicle.reload_site_count + 1 if vehicle.is_underway else 1):
        if not route.is_sound:
            working.details[route.start].reload = instance.reload_sites[route.vehicle, choice]
            reschedule(instance, working, route)
