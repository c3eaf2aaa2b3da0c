"""An estimate of what an insertion adds where legs have setups, reloads or rests on them."""

import math

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.editing.insertion_cost import cost_on_best_vehicle, mending_cost
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.details import measure, reload_start, rests_first, setup_after
from vrpbtw.kernels.route.times import duration_with
from vrpbtw.kernels.route.windows import arrival_before, departure_after
from vrpbtw.kernels.rules.lateness import lateness_cost, lateness_pushed, latest_on_time
from vrpbtw.kernels.rules.releases import departure_if_released


@routine
def detailed_cost(instance: Instance, working: WorkingPlan, stop: int, place: Record) -> float:
    rules, site = instance.rules[0], instance.sites[stop]
    before, leg = working.nodes[place.after], working.details[place.after]
    following, route = working.nodes[before.next], working.routes[before.route]
    vehicle = instance.vehicles[route.vehicle]
    way_in, to_reload_in, last_in = measure(
        instance, vehicle, before.site, place.reload_in, stop, leg.clock
    )
    sets_off = max(leg.clock + to_reload_in + last_in, site.opens) + site.service
    way_out, to_reload_out, last_out = measure(
        instance, vehicle, stop, place.reload_out, following.site, sets_off
    )
    # Each way in two parts: up to its reload, and from the beginning of that reload on.
    head_in = leg.setup + to_reload_in
    tail_in = last_in + (vehicle.reload_time if place.reload_in else 0.0)
    own_setup = setup_after(instance, route.vehicle, before.site, place.reload_in, stop)
    head_out = own_setup + to_reload_out
    tail_out = last_out + (vehicle.reload_time if place.reload_out else 0.0)
    if leg.rest and rests_first(leg, site, before.earliest_departure + head_in + tail_in):
        head_in += leg.rest
    else:
        head_out += leg.rest
    new_setup = 0.0
    if rules.stops_interact and before.next != route.end:
        new_setup = setup_after(instance, route.vehicle, stop, place.reload_out, before.next)
        new_setup -= working.details[before.next].setup

    own_release, next_release = _releases(instance, working, route, stop, place)
    clock = before.earliest_departure + head_in
    if place.reload_in:
        clock = reload_start(instance, place.reload_in, clock, own_release)
    elif rules.has_releases:
        clock = departure_if_released(before, leg, own_release) + head_in
    departure = departure_after(instance.windows, site, clock + tail_in)
    clock = departure + head_out
    if place.reload_out:
        clock = reload_start(instance, place.reload_out, clock, next_release)
    arrival = clock + tail_out + new_setup
    if not arrival <= following.latest_arrival:
        return math.inf
    if not route.cost < math.inf:
        return mending_cost(route, before, place, way_in + way_out)

    lateness, duration = 0.0, 0.0
    if rules.has_lateness:
        lateness = lateness_cost(instance, stop, departure)
        lateness += lateness_pushed(instance, working, route, before.next, arrival)
    if rules.tracks_duration:
        if rules.has_lateness:
            deadline = max(working.details[before.next].latest_on_time, arrival)
            latest = latest_on_time(instance, stop, departure, deadline - head_out - tail_out)
        else:
            deadline = following.latest_arrival - head_out - tail_out
            latest = arrival_before(instance.windows, site, deadline)
        time_in = head_in + tail_in
        added = time_in + site.service + head_out + tail_out + new_setup - before.travel
        duration = duration_with(route, before, added, arrival, latest - time_in)
    detour = way_in + way_out - before.distance
    driving = to_reload_in + last_in + to_reload_out + last_out - leg.driving
    setups = vehicle.work_cost * (own_setup + new_setup)
    return (
        float(setups)
        + lateness
        + cost_on_best_vehicle(instance, working, stop, place, detour, driving, duration)
    )


@inlined
def _releases(
    instance: Instance, working: WorkingPlan, route: Record, stop: int, place: Record
) -> tuple[float, float]:
    """When the goods are ready for the stop's trip from the stop on, and for a trip after it."""
    if not instance.rules[0].has_releases:
        return 0.0, 0.0
    following = working.nodes[place.after].next
    later = 0.0 if following == route.end else working.details[following].release_after
    return max(instance.terms[stop].release, 0.0 if place.reload_out else later), later
