"""A schedule that shows what is wrong with a day, by giving up no more than it must."""

import math
from typing import Final

from vrpbtw.plan.timing.day import Call, Day, Ride
from vrpbtw.plan.timing.varying.cheapest import cheapest_run
from vrpbtw.plan.timing.varying.holding import held
from vrpbtw.plan.timing.varying.runs import Run

_HALVINGS: Final = 36
_WORTH_HALVING: Final = 1e-6
"""The least share of a ride that it must be possible to save."""


def eased_run(day: Day) -> Run:
    day = day._replace(
        calls=[call.with_free_lateness() for call in day.calls], time_cost=0.0, overtime_cost=0.0
    )
    for eased in (
        day._replace(max_duration=math.inf, driving_cost=0.0),
        day._replace(driving_left=math.inf, driving_cost=1.0),
    ):
        has_both = max(day.max_duration, day.driving_left) < math.inf
        if has_both and (run := cheapest_run(eased)):
            return run
    day = day._replace(
        max_duration=math.inf,
        driving_left=math.inf,
        driving_cost=float(day.driving_left < math.inf),
    )
    if day.rides and (run := cheapest_run(day)):
        return run
    bare = day._replace(rides=())
    run = cheapest_run(bare) or _late_run(bare)
    if not day.rides:
        return run
    day = _open_long_enough(day._replace(timed_breaks=run.day.timed_breaks), run)
    day = day._replace(rides=_least_rides(day.without_breaks()))
    return cheapest_run(day) or _with_time_to_rest(day) or run


def _late_run(day: Day) -> Run:
    day = day._replace(
        leaving=(day.leaving[0], max(day.leaving)),
        calls=list(map(Call.never_closing, day.calls)),
        driving_cost=0.0,
    )
    run = (
        cheapest_run(day)
        or cheapest_run(day._replace(timed_breaks=()))
        or cheapest_run(day.without_breaks())
    )
    assert run is not None
    return run


def _open_long_enough(day: Day, run: Run) -> Day:
    calls = []
    for call, step in zip(day.calls, run.steps, strict=True):
        *earlier, (opens, closes) = call.windows
        calls.append(call._replace(windows=[*earlier, (opens, max(closes, step.start))]))
    return day._replace(leaving=(day.leaving[0], max(day.leaving)), calls=calls)


def _least_rides(day: Day) -> list[Ride]:
    """The rides in turn, each with its own limit or the least that those before it allow."""
    run = held(day._replace(rides=()))
    assert run is not None
    for ride in day.rides:
        run = _with(run, ride, ride.limit) or _with_least(run, ride)
    return list(run.day.rides)


def _with(run: Run, ride: Ride, limit: float) -> Run | None:
    ride = ride._replace(limit=limit)
    day = run.day._replace(rides=[*run.day.rides, ride])
    return held(day) if run.excess(ride) else Run(day, run.steps)


def _with_least(run: Run, ride: Ride) -> Run:
    too_little, enough = ride.limit, run.ends(ride) - run.begins(ride)
    best = Run(run.day._replace(rides=[*run.day.rides, ride._replace(limit=enough)]), run.steps)
    between = run.steps[ride.origin + 1 : ride.target + (not ride.ends_on_arrival)]
    waiting = sum(step.start - step.arrival for step in between)
    if not waiting or not _with(run, ride, enough * (1 - _WORTH_HALVING)):
        return best
    if without_waiting := _with(run, ride, enough - waiting):
        return without_waiting
    for _ in range(_HALVINGS):
        middle = (too_little + enough) / 2
        if found := _with(run, ride, middle):
            best, enough = found, middle
        else:
            too_little = middle
    return best


def _with_time_to_rest(day: Day) -> Run | None:
    """Where it is the breaks that do not fit, the rides that hold one are too long by that."""
    lengths = [one.duration for one in (*day.timed_breaks, day.rest_rule) if one]
    for more in sorted({*lengths, sum(lengths)}):
        rides = [ride._replace(limit=ride.limit + more) for ride in day.rides]
        if run := cheapest_run(day._replace(rides=rides)):
            return run
    return None
