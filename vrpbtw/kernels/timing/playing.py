"""Playing a day through from one departure, with all work as soon as it may start.

A rest is taken on the leg that it is meant for, and any other only when it can wait no longer.
"""

import math
from typing import Final

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import NEVER, Instance, Record
from vrpbtw.kernels.route.traffic import Way, driving_time, share_driven, way_between
from vrpbtw.kernels.route.windows import departure_after
from vrpbtw.kernels.rules.lateness import lateness_cost
from vrpbtw.kernels.timing.foresight import reload_hours

_MOST_RESTS_ON_A_LEG: Final = 100


@routine
def play(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """Whether the windows and the breaks are kept. It leaves at the start node's `hold`."""
    nodes, details, played = working.nodes, working.details, working.timetables.played
    vehicle, driver = instance.vehicles[route.vehicle], working.timetables.driver[0]
    position = route.start
    driver.clock = played[position].done = played[position].hold
    driver.driven, driver.worked = vehicle.driven, vehicle.worked
    driver.driving = driver.lateness = 0.0
    driver.breaks = 0
    for bit in range(0 if vehicle.is_underway else vehicle.timed_break_count):
        is_excused = driver.clock >= instance.rests[vehicle.first_rest + bit].not_over_before
        driver.breaks |= is_excused << bit
    if driver.clock > vehicle.leaves_by:
        return False
    while True:
        at, origin, following = played[position], nodes[position].site, nodes[position].next
        breaks, rests_long, depot = at.breaks, at.rests_long, details[position].reload
        if depot:
            opens, closes = reload_hours(instance, working, depot, following)
            call = (max(opens, at.reload_hold), vehicle.reload_time)
            way = way_between(instance, vehicle, origin, depot)
            _drive(instance, driver, vehicle, way, call, 0, False)
            at.arrival = driver.arrival
            if not _work(driver, vehicle, max(driver.clock, call[0]), call[1]) <= closes:
                return False
            at.reloaded, origin = driver.clock, depot
        way = way_between(instance, vehicle, origin, nodes[following].site)
        if following == route.end:
            driver.arrival = driver.clock
            if vehicle.end < len(instance.depot_hours):
                _drive(instance, driver, vehicle, way, (vehicle.ends_from, 0.0), breaks, False)
            at.arrival, driver.clock = driver.arrival, max(driver.clock, vehicle.ends_from)
            return bool(driver.clock <= vehicle.ends_by)
        site, visit = instance.sites[following], played[following]
        call = (max(site.opens, visit.hold), details[following].setup + site.service)
        _drive(instance, driver, vehicle, way, call, breaks, rests_long)
        served = departure_after(instance.windows, site, max(driver.clock, call[0]))
        visit.start = _work(driver, vehicle, served - site.service, call[1])
        if not (visit.start < NEVER and _can_still_rest(instance, driver, vehicle)):
            return False
        driver.lateness += lateness_cost(instance, following, served)
        visit.done, position = driver.clock, following


@inlined
def _work(driver: Record, vehicle: Record, start: float, time: float) -> float:
    """Gives the start again, or infinity if it is too much work."""
    if start - driver.clock >= vehicle.long_rest:
        driver.driven = driver.worked = 0.0
    driver.clock, driver.worked = start + time, driver.worked + time
    return start if driver.worked <= vehicle.work_between_rests else math.inf


@inlined
def _can_still_rest(instance: Instance, driver: Record, vehicle: Record) -> bool:
    for bit in range(vehicle.timed_break_count):
        closes = instance.rests[vehicle.first_rest + bit].closes
        if not driver.breaks >> bit & 1 and driver.clock > closes:
            return False
    return True


@routine
def _drive(
    instance: Instance,
    driver: Record,
    vehicle: Record,
    way: Way,
    call: tuple[float, float],
    breaks: int,
    rests_long: bool,
) -> None:
    """To a call: when it opens, and its work. The clock is infinite if the breaks do not fit."""
    share = 1.0
    for _ in range(_MOST_RESTS_ON_A_LEG):
        whole = driving_time(instance, vehicle, way, driver.clock, share) if share else 0.0
        room = min(
            vehicle.driving_between_rests - driver.driven,
            vehicle.work_between_rests - driver.worked,
        )
        time, rest_ends = max(min(whole, room), 0.0), -math.inf
        is_spent = driver.worked + whole + call[1] > vehicle.work_between_rests
        must_rest = rests_long or whole > room or is_spent
        done = max(driver.clock + whole + must_rest * vehicle.long_rest, call[0]) + call[1]
        for bit in range(vehicle.timed_break_count):
            rest = instance.rests[vehicle.first_rest + bit]
            opens = rest.not_over_before - rest.duration
            is_due = not driver.breaks >> bit & 1 and (breaks >> bit & 1 or done > rest.closes)
            if is_due and (whole <= room or opens <= driver.clock + time + vehicle.long_rest):
                latest = rest.closes if must_rest else opens
                time = max(min(time, latest - driver.clock), 0.0)
                rest_ends = max(driver.clock + time, opens) + rest.duration
                rest_ends = rest_ends if driver.clock <= rest.closes else math.inf
                driver.breaks |= 1 << bit
                break
        if time < whole:
            share = max(share - share_driven(instance, vehicle, way, driver.clock, time), 0.0)
        elif share:
            share, driver.arrival = 0.0, driver.clock + time
        driver.clock, driver.driving = driver.clock + time, driver.driving + time
        driver.driven, driver.worked = driver.driven + time, driver.worked + time
        if must_rest:
            rest_ends, rests_long = max(rest_ends, driver.clock + vehicle.long_rest), False
        if rest_ends == -math.inf:
            return
        if must_rest or rest_ends - driver.clock >= vehicle.long_rest:
            driver.driven = driver.worked = 0.0
        driver.clock = rest_ends
        if rest_ends == math.inf:
            return
    driver.clock = math.inf
