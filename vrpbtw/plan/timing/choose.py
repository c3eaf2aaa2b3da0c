"""The schedule of any day: the best if one is legal, or else one that shows what is wrong."""

import math
from collections.abc import Iterator
from typing import Final

from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.sites import service_start
from vrpbtw.plan.timing.day import Call, Day, Timing
from vrpbtw.plan.timing.departure import best_departure
from vrpbtw.plan.timing.exact import exact_timing
from vrpbtw.plan.timing.varying.cheapest import best_of, cheapest_run
from vrpbtw.plan.timing.varying.easing import eased_run
from vrpbtw.plan.timing.varying.timetable import Timetable, runs_by

_MOST_LONG_RESTS: Final = 1_000
"""A route that needs more has its limit in the wrong unit, and is reported as taking none."""


def choose_timing(day: Day, stated: Timetable | None = None) -> Timing:
    day = with_countable_rests(day)
    if day.is_varying:
        run = cheapest_run(day)
        if stated and not (run and stated.is_kept_by(run)):
            run = best_of(day, [run, *runs_by(day, stated)])
        run = run or eased_run(day)
        return Timing(run.day.leaving[0], {}, run.steps)
    if day.timed_breaks or day.rest_rule or any(call.minds_lateness for call in day.calls):
        for eased in _eased(day):
            if timing := exact_timing(eased):
                return timing
    is_fixed = day.resumed is not None
    return Timing(day.leaving[0] if is_fixed else best_departure(day.leaving, day.calls), {})


def with_countable_rests(day: Day) -> Day:
    rule = day.rest_rule
    if rule is None:
        return day
    rests = sum(call.slowest for call in day.calls) / min(rule.driving, rule.work)
    return day if rests <= _MOST_LONG_RESTS else day._replace(rest_rule=None)


def keeps_windows(day: Day) -> bool:
    """Whether it does when it leaves first thing, and takes no break."""
    clock = day.sets_off
    for call in day.calls:
        start = service_start(call.windows, clock + call.driving(clock))
        if exceeds(start, call.windows[-1][1]):
            return False
        clock = start + call.work
    return not exceeds(*day.leaving)


def _eased(day: Day) -> Iterator[Day]:
    """The day, then with ever more of its rules given up."""
    yield day
    day = day._replace(max_duration=math.inf, time_cost=0.0, overtime_cost=0.0)
    yield day._replace(calls=[call.with_free_lateness() for call in day.calls])
    day = day._replace(
        leaving=(day.leaving[0], max(day.leaving)), calls=list(map(Call.never_closing, day.calls))
    )
    yield day
    yield day._replace(timed_breaks=())
