"""The least that a sequence of calls can cost, found much sooner than its schedule.

Each test is a relaxation: a route that passes is still scheduled and judged. Stretches join in
constant time, on the hull of each stop's windows.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from vrpbtw.model.past.underway import Underway
from vrpbtw.model.sites import RANKS, Stop, lateness_cost, service_start
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.travel.traffic import TrafficLegs
from vrpbtw.plan.costs import price_of
from vrpbtw.plan.rules.limits import LIMITS

START: Final = -1
END: Final = -2
"""In a path of sites, these stand for the route's own ends."""
SLACK: Final = 1 + 1e-9
"""Far above the validator's tolerance, so that no rounding can rule out a legal route."""


class Stretch(NamedTuple):
    """From leaving one site until the work at a later one is done."""

    cost: float
    """Without what depends on the clock. It is infinite if the stretch cannot be driven."""
    distance: float
    driving: float
    busy: float
    done: float
    """The windows let it end no sooner than this,"""
    latest: float
    """and begin no later than this."""


NEVER: Final = Stretch(math.inf, 0.0, 0.0, 0.0, 0.0, 0.0)


def joined(first: Stretch, second: Stretch) -> Stretch:
    cost, distance, driving, busy, done, latest = first
    more_cost, more_distance, more_driving, more_busy, then_done, then_latest = second
    if done > then_latest + (SLACK - 1) * done:
        return NEVER
    done, then_latest = done + more_busy, then_latest - busy
    return Stretch(
        cost + more_cost,
        distance + more_distance,
        driving + more_driving,
        busy + more_busy,
        done if done > then_done else then_done,
        latest if latest < then_latest else then_latest,
    )


class Bounds:
    """For one vehicle, from its depot or from where it stands."""

    def __init__(self, snapshot: Snapshot, vehicle: Vehicle, underway: Underway | None) -> None:
        self._snapshot, self._vehicle, self._underway = snapshot, vehicle, underway
        self._calls: dict[tuple[int, int], Stretch] = {}
        self._stop_count, self._terms = len(snapshot.stops), vehicle.type
        self._is_strict = snapshot.statement.precedence == "strict"
        self.origin = Stretch(vehicle.type.fixed_cost, 0.0, 0.0, 0.0, *vehicle.leaving)
        if underway is not None:
            past, free = underway.past, underway.free
            cost = price_of(snapshot, vehicle, past.visits, past.distance, past.driving, 0.0).cost
            out = free - underway.departure
            self.origin = Stretch(cost, past.distance, past.driving, out, free, underway.departure)

    def call(self, here: int, there: int) -> Stretch:
        """One leg, and the work at its end."""
        found = self._calls.get((here, there))
        if found is None:
            found = self._calls[here, there] = self._call(here, there)
        return found

    def least(self, whole: Stretch, stops: int) -> float:
        """Of a route with so many stops in all. It includes nothing for balance."""
        terms, duration = self._terms, self.least_duration(whole)
        least_duration = duration - (SLACK - 1) * whole.done
        figures = {"duration": least_duration, "distance": whole.distance, "driving": whole.driving}
        for limit in LIMITS:
            most = getattr(terms, limit.term)
            if most is not None and figures.get(limit.figure, stops) > most * SLACK:
                return math.inf
        overtime = max(duration - (terms.overtime_after or 0.0), 0.0)
        return whole.cost + terms.time_cost * duration + terms.overtime_cost * overtime

    def least_duration(self, whole: Stretch) -> float:
        rests, rule = 0.0, self._vehicle.rest_rule
        if self._underway is None:
            for duration, opens, closes in self._vehicle.timed_breaks:
                if opens + duration > whole.latest * SLACK and whole.done > closes * SLACK:
                    rests += duration
            if rule is not None:
                spells = max(whole.driving / rule.driving, whole.busy / rule.work)
                spells -= (SLACK - 1) * (1 + whole.done / min(rule.driving, rule.work))
                rests = max(rests, math.floor(spells) * rule.duration)
        return max(whole.busy + rests, whole.done - whole.latest)

    def walked(self, sites: Sequence[int], stops: Sequence[Stop]) -> Stretch:
        """The whole route, with what joining overlooks: releases, gaps, traffic and lateness.

        `stops` may have narrower windows than the problem's.
        """
        vehicle, (cost, distance, driving, busy, clock, latest) = self._vehicle, self.origin
        released = [0.0]
        for site in sites:
            if site >= self._stop_count:
                released.append(0.0)
            elif release := stops[site].release:
                released[-1] = max(released[-1], release)
        loadings, has_traffic = iter(released[1:]), isinstance(vehicle.legs, TrafficLegs)
        clock = clock if self._underway else max(clock, released[0])
        if self._underway is None and clock > latest * SLACK:
            return NEVER
        for here, there in pairwise((START, *sites, END)):
            call = self.call(here, there)
            work, travel = call.busy - call.driving, call.driving
            if has_traffic and (leg := self._ends(here, there)):
                travel = vehicle.legs.pace(*leg).driving(clock)
            if 0 <= there < self._stop_count:
                stop = stops[there]
                start = service_start(stop.windows, (clock + travel) / SLACK)
                closes = stop.latest_start
                cost += (
                    lateness_cost(stop, max(start - stop.windows[-1][1], 0.0))
                    if start < math.inf
                    else 0.0
                )
            else:
                opens, closes = self._hours(there)
                start = max(clock + travel, opens, 0.0 if there == END else next(loadings))
            if start > closes * SLACK:
                return NEVER
            latest = min(latest, closes - busy - call.driving)
            cost, distance = cost + call.cost, distance + call.distance
            driving, busy, clock = driving + call.driving, busy + call.busy, start + work
        return Stretch(cost, distance, driving, busy, clock, latest)

    def _ends(self, here: int, there: int) -> tuple[int, int] | None:
        """The sites of a leg; None at an open start or end."""
        vehicle, underway = self._vehicle, self._underway
        end = vehicle.end if there == END else there
        if end is None or (here == START and vehicle.open_start and underway is None):
            return None
        return (here if here != START else underway.site if underway else vehicle.start), end

    def _hours(self, depot: int) -> tuple[float, float]:
        return self._vehicle.ending if depot == END else self._snapshot.depot_at(depot).window

    def _call(self, here: int, there: int) -> Stretch:
        snapshot, vehicle, terms = self._snapshot, self._vehicle, self._terms
        leg = self._ends(here, there)
        distance, travel = vehicle.legs.leg(*leg) if leg else (0.0, 0.0)
        if distance == math.inf or not self._may_follow(here, there):
            return NEVER
        cost = terms.distance_cost * distance + terms.driving_cost * travel
        if 0 <= there < self._stop_count:
            stop = snapshot.stops[there]
            work, setup = vehicle.service_at(stop), vehicle.setup_at(stop)
            if setup and (leg is None or snapshot.places[leg[0]] != snapshot.places[there]):
                work += setup
            cost += terms.work_cost * work + vehicle.cost_at(stop)
            opens, closes = stop.windows[0][0], stop.latest_start
        else:
            work, (opens, closes) = 0.0 if there == END else terms.reload_time, self._hours(there)
        return Stretch(cost, distance, travel, travel + work, opens + work, closes - travel)

    def _may_follow(self, here: int, there: int) -> bool:
        """As far as two neighbours tell."""
        count, snapshot = self._stop_count, self._snapshot
        if here == START and self._underway:
            return there >= count or not self._underway.must_reload
        if not (0 <= here < count and 0 <= there < count):
            return 0 <= here < count or 0 <= there < count
        first, second = snapshot.stops[here], snapshot.stops[there]
        turns_back = self._is_strict and first.kind == "backhaul" and second.kind == "linehaul"
        if turns_back and here not in snapshot.partner and there not in snapshot.partner:
            return False
        return RANKS[first.position] <= RANKS[second.position]
