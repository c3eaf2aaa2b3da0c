"""The longest time on board. A ride that is too long must begin later, by at least its excess."""

import math
from typing import Final

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import NEVER, Instance, Record

# Of a time of day: the search's share of the tolerance.
NOISE: Final = 4e-13


@routine
def rides_too_far(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """Whether some shipment is on board too long even if the vehicle never waits."""
    nodes, played, position, busy = working.nodes, working.timetables.played, route.start, 0.0
    while nodes[position].next != route.end:
        busy += working.details[position].driving
        position = nodes[position].next
        terms, site = instance.terms[position], instance.sites[position]
        is_paired = terms.partner != position and nodes[terms.partner].route == route.index
        ride = busy * (1 - 1e-6) - played[terms.partner].done
        if is_paired and not site.is_backhaul and ride > terms.max_ride:
            return True
        busy += site.service
        played[position].done = busy
    return False


@routine
def hold_back(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """After a day has been played: whether a ride was too long, and so has been held back."""
    nodes, played, terms = working.nodes, working.timetables.played, instance.terms
    vehicle, loaded_on, position = instance.vehicles[route.vehicle], route.start + 0, route.start
    began = vehicle.trip_began if vehicle.is_underway else played[route.start].done
    is_held, is_first_trip = False, True
    while position != route.end:
        following = nodes[position].next
        if position != route.start and not instance.sites[position].is_backhaul:
            origin, ends = terms[position].partner, played[position].start
            excess = ends - began - terms[position].max_ride
            if origin != position:
                is_held |= _hold(played[origin], ends, terms[position].max_ride)
            elif excess > NOISE * ends:
                is_held, at = True, played[loaded_on]
                if is_first_trip:
                    at.hold = max(at.hold, at.done + excess)
                else:
                    at.reload_hold = max(at.reload_hold, began + excess - vehicle.reload_time)
        if following == route.end or working.details[position].reload:
            arrival, stop = played[position].arrival, position + 0
            if is_first_trip and arrival > vehicle.trip_ends_by:
                is_held, played[route.start].hold = True, math.inf
            while stop != loaded_on:
                if instance.sites[stop].is_backhaul:
                    is_held |= _hold(played[stop], arrival, terms[stop].max_ride)
                stop = nodes[stop].previous + 0
            loaded_on, began, is_first_trip = position + 0, played[position].reloaded, False
        position = following
    return is_held


@inlined
def _hold(origin: Record, ends: float, limit: float) -> bool:
    excess = ends - origin.done - limit
    if excess > NOISE * ends:
        origin.hold = origin.start + excess
    return bool(excess > NOISE * ends)


@inlined
def ride_ends_by(instance: Instance, working: WorkingPlan, stop: int) -> float:
    """The latest start of a shipment's delivery, if it is collected as it was last played."""
    terms = instance.terms[stop]
    if terms.partner == stop or instance.sites[stop].is_backhaul:
        return NEVER
    return float(working.timetables.played[terms.partner].done + terms.max_ride)
