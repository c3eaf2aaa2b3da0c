"""A legal and cheap schedule of a route with traffic or rides, from a few likely departures.

The rests are where the exact schedule has them at the paces of the last one, or else as late as
they can be. Without breaks and traffic, it finds a legal schedule whenever there is one.
"""

import math
from typing import Final

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import NEVER, Instance, Record
from vrpbtw.kernels.route.cost import duration_cost
from vrpbtw.kernels.route.traffic import setting_off, way_between
from vrpbtw.kernels.route.windows import arrival_before
from vrpbtw.kernels.rules.lateness import on_time_until
from vrpbtw.kernels.rules.limits import limits_allow
from vrpbtw.kernels.rules.rides import NOISE, hold_back, ride_ends_by, rides_too_far
from vrpbtw.kernels.timing.foresight import beats, reload_hours
from vrpbtw.kernels.timing.playing import play
from vrpbtw.kernels.timing.schedule import cheapest_schedule, first_departure

_SPARE_ROUNDS: Final = 6


@routine
def varying_schedule(
    instance: Instance, working: WorkingPlan, route: Record
) -> tuple[float, float, int]:
    """As `cheapest_schedule`. If there is one, it also sets the route's driving and its clocks."""
    vehicle, state = instance.vehicles[route.vehicle], working.timetables.state[0]
    rules = instance.rules[0]
    if rules.has_rides and not rules.has_traffic and rides_too_far(instance, working, route):
        return math.inf, 0.0, 0
    earliest = proposed = first_departure(instance, working, route)
    last_rest = 0
    if vehicle.rest_count and cheapest_schedule(instance, working, route)[0] < math.inf:
        proposed, last_rest = state.departure, state.last_rest
    leeway = working.overloading[0].leeway / rules.overrun_weight
    state.cost = state.duration = math.inf
    for attempt in range(4):
        state.longest = vehicle.max_duration + leeway * (attempt >= 2)
        is_repeat = (attempt % 2 and not last_rest) or (attempt >= 2 and not leeway)
        if state.duration == math.inf and not is_repeat:
            _mean_rests(instance, working, route, 0 if attempt % 2 else last_rest)
            _try_departures(instance, working, route, earliest, proposed)
    if state.duration < math.inf:
        route.driving = state.driving
    return state.duration, state.lateness, last_rest


@inlined
def _mean_rests(instance: Instance, working: WorkingPlan, route: Record, last_rest: int) -> None:
    played, position = working.timetables.played, route.start
    while position != route.end:
        played[position].breaks, played[position].rests_long = 0, False
        position = working.nodes[position].next
    while last_rest:
        taken = working.timetables.rests[last_rest]
        played[taken.node].breaks |= instance.rests[taken.row].breaks
        played[taken.node].rests_long |= instance.rests[taken.row].is_long
        last_rest = taken.earlier


@inlined
def _try_departures(
    instance: Instance, working: WorkingPlan, route: Record, earliest: float, proposed: float
) -> None:
    vehicle, driver = instance.vehicles[route.vehicle], working.timetables.driver[0]
    is_legal = proposed > earliest and _try(instance, working, route, proposed)
    if not (is_legal or _try(instance, working, route, earliest)):
        if not vehicle.period_count or driver.clock > vehicle.ends_by:
            return
        working.timetables.played[route.start].done = earliest
    if (
        not instance.rules[0].minds_departure
        and working.timetables.state[0].duration <= vehicle.max_duration
    ):
        return
    left = working.timetables.played[route.start].done
    # From then on, leaving later only puts off the end.
    unhurried = _latest_departure(instance, working, route, driver.clock, True)
    latest = unhurried
    if vehicle.period_count:
        latest = _latest_departure(instance, working, route, vehicle.ends_by, False)
    if unhurried > left:
        _try(instance, working, route, unhurried)
    for row in range(vehicle.first_period, vehicle.first_period + vehicle.period_count - 1):
        if unhurried < instance.periods[row].ends and unhurried < latest:
            _try(instance, working, route, min(instance.periods[row].ends, latest))
            if instance.periods[row].ends >= latest:
                return


@routine
def _try(instance: Instance, working: WorkingPlan, route: Record, departure: float) -> bool:
    """Whether leaving then, or as much later as the rides ask, is legal. It keeps the best."""
    vehicle, timetables = instance.vehicles[route.vehicle], working.timetables
    state, driver, played = timetables.state[0], timetables.driver[0], timetables.played
    position, start = route.start, played[route.start]
    while position != route.end:
        played[position].hold = played[position].reload_hold = 0.0
        position = working.nodes[position].next
    start.hold, has_rides = departure, instance.rules[0].has_rides
    for _ in range(route.size + _SPARE_ROUNDS if has_rides else 1):
        if not play(instance, working, route):
            driver.clock = math.inf
            return False
        is_held = has_rides and hold_back(instance, working, route)
        duration = driver.clock - start.done
        if duration - state.longest > NOISE * driver.clock:
            is_held, start.hold = True, max(start.hold, driver.clock - state.longest)
        if not is_held:
            cost = duration_cost(vehicle, duration) + vehicle.driving_cost * driver.driving
            is_within = limits_allow(vehicle, (0.0, driver.driving, duration, 0))
            if is_within and beats((cost + driver.lateness, duration, 0.0, 0.0), state):
                state.cost, state.duration = cost + driver.lateness, min(duration, state.longest)
                state.lateness, state.driving = driver.lateness, driver.driving
                _note_clocks(working, route)
            return True
    return False


@inlined
def _note_clocks(working: WorkingPlan, route: Record) -> None:
    position = route.start
    while position != route.end:
        working.details[position].clock = working.timetables.played[position].done
        position = working.nodes[position].next


@routine
def _latest_departure(
    instance: Instance, working: WorkingPlan, route: Record, end: float, is_on_time: bool
) -> float:
    """That is back by `end`; if `is_on_time`, with no more lateness or riding than last played."""
    nodes, details, played = working.nodes, working.details, working.timetables.played
    vehicle, following, clock = instance.vehicles[route.vehicle], route.end, end
    while following != route.start:
        position, destination = nodes[following].previous, nodes[following].site
        depot = details[position].reload
        clock = _before_rests(instance, vehicle, played[position], clock)
        if depot:
            way = way_between(instance, vehicle, depot, destination)
            clock = setting_off(instance, vehicle, way, clock) - vehicle.reload_time
            clock = min(clock, reload_hours(instance, working, depot, following)[1])
        way = way_between(instance, vehicle, nodes[position].site, depot if depot else destination)
        clock = setting_off(instance, vehicle, way, clock)
        if position != route.start:
            setup = details[position].setup
            clock = arrival_before(instance.windows, instance.sites[position], clock - setup)
            if is_on_time:
                on_time = on_time_until(instance, position, played[position].done - setup)
                clock = min(clock, on_time, ride_ends_by(instance, working, position))
        following = position
    # Played forward, the same sums may round the other way.
    return float(min(clock * (1 - 1e-14), vehicle.leaves_by))


@inlined
def _before_rests(instance: Instance, vehicle: Record, leg: Record, clock: float) -> float:
    """As if the leg's rests were taken at its end."""
    timed, closes = 0.0, NEVER
    for bit in range(vehicle.timed_break_count if leg.breaks else 0):
        if leg.breaks >> bit & 1:
            rest = instance.rests[vehicle.first_rest + bit]
            timed, closes = timed + rest.duration, min(closes, rest.closes)
    return float(min(clock - max(timed, leg.rests_long * vehicle.long_rest), closes))
