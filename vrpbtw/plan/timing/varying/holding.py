"""Keeping the rides and `max_duration`, by beginning later those that are too long.

A ride cannot end sooner than it does, so it must begin later by at least its excess. Without
breaks no such step rules out a legal schedule, so they lead to the earliest one, if there is any.
"""

import math
from typing import Final

from vrpbtw.basics.times import ALWAYS
from vrpbtw.basics.tolerance import exceeds
from vrpbtw.plan.timing.day import Day, Ride
from vrpbtw.plan.timing.varying.runs import Run, run_of
from vrpbtw.plan.timing.varying.sweep import first_departure

_ROUNDS_WITH_BREAKS: Final = 8
_SPARE_ROUNDS: Final = 200
"""Only rides that hold each other up under traffic can need more than one round each."""


def held(day: Day) -> Run | None:
    """Its day is the given one, with the departure and the windows narrowed as was needed."""
    rides = day.all_rides
    rounds = (len(rides) + 1) * (sum(len(call.windows) - 1 for call in day.calls) + 1)
    put_off: set[Ride] = set()
    for _ in range(_ROUNDS_WITH_BREAKS if day.has_breaks else rounds + _SPARE_ROUNDS):
        run = run_of(day)
        too_long = [ride for ride in rides if run.excess(ride)] if run else []
        if run is None or not too_long:
            return run
        for ride in too_long:
            begins: float | None = run.ends(ride) - ride.limit
            if ride in put_off:
                begins = _short_enough_from(day, ride, run.ends(ride) - ride.limit)
            if begins is None or ride.began is not None:
                return None
            work = day.calls[ride.origin].work if ride.origin >= 0 else 0.0
            if (later := not_before(day, ride.origin, begins - work)) is None:
                return None
            day = later
        put_off.update(too_long)
    return None


def not_before(day: Day, index: int, time: float) -> Day | None:
    """The day with that call's work, or for -1 its departure, no earlier; None if it cannot be."""
    windows = [
        (max(opens, min(time, closes)), closes)
        for opens, closes in ([day.leaving] if index < 0 else day.calls[index].windows)
        if not exceeds(time, closes)
    ]
    if not windows:
        return None
    if index < 0:
        return day._replace(leaving=windows[0])
    calls = list(day.calls)
    calls[index] = calls[index]._replace(windows=windows)
    return day._replace(calls=calls)


def _short_enough_from(day: Day, ride: Ride, earliest: float) -> float | None:
    """When it can first begin, if it is driven with no rest. This jumps over a whole jam."""
    *before, last = day.calls[ride.origin + 1 : ride.target + 1]
    last = last._replace(work=0.0, windows=[ALWAYS] if ride.ends_on_arrival else last.windows)
    return first_departure(Day((earliest, math.inf), [*before, last], max_duration=ride.limit))
