"""The cheapest legal schedule that can be found for a day with traffic or rides."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final

from vrpbtw.basics.tolerance import TOLERANCE, exceeds
from vrpbtw.model.sites import service_start
from vrpbtw.plan.timing.day import Day, Step, Timing, Worth
from vrpbtw.plan.timing.exact import exact_timing
from vrpbtw.plan.timing.pauses import drive
from vrpbtw.plan.timing.varying.holding import held, not_before
from vrpbtw.plan.timing.varying.runs import Run
from vrpbtw.plan.timing.varying.sweep import best_departures

_MOST_DEPARTURES: Final = 40
_MOST_DEPARTURES_WITH_BREAKS: Final = 3
_MOST_IMPROVEMENTS: Final = 3


def cheapest_run(day: Day) -> Run | None:
    earliest = held(day.without_breaks())
    if earliest is None:
        return None
    # No legal schedule has anything sooner, with breaks or without.
    day = day._replace(leaving=earliest.day.leaving, calls=earliest.day.calls)
    if day.has_breaks:
        return _with_breaks(day, earliest)
    best = best_of(day, [earliest])
    for bound in islice(best_departures(day), _MOST_DEPARTURES) if day.resumed is None else ():
        if best and not _is_better(day, bound, best.worth):
            break
        run = _leaving_at(day, bound.departure)
        best = best_of(day, [best, run, *_after_holding(day, run)])
    return best


def best_of(day: Day, runs: Iterable[Run | None]) -> Run | None:
    """Among those that keep `driving_left`; of equals, the first."""
    best = None
    for run in runs:
        is_legal = run and not exceeds(run.driving, day.driving_left, run.steps[-1].start)
        if run and is_legal and (best is None or _is_better(day, run.worth, best.worth)):
            best = run
    return best


def _is_better(day: Day, one: Worth, other: Worth) -> bool:
    noise = TOLERANCE / 5 * (other.departure + other.duration)
    for ours, theirs, leeway in zip(one, other, (noise * day.rates, noise, noise), strict=True):
        if abs(ours - theirs) > leeway:
            return ours < theirs
    return False


def _leaving_at(day: Day, departure: float) -> Run | None:
    later = not_before(day, -1, departure)
    return later and held(later)


def _after_holding(day: Day, run: Run | None) -> Iterator[Run | None]:
    """Where a visit had to be put off, the vehicle may now as well leave later."""
    for _ in range(_MOST_IMPROVEMENTS):
        if run is None or run.day.calls == day.calls:
            return
        day = run.day
        bound = next(best_departures(day), None)
        yield (run := bound and _leaving_at(day, bound.departure))


def _with_breaks(day: Day, earliest: Run) -> Run | None:
    timing = _at_fixed_paces(day, earliest)
    if not day.has_traffic:
        if timing is None:
            return None
        run = _as_run(day, timing)
        if not any(map(run.excess, day.rides)):
            return run
    departures = [day.leaving[0]]
    if day.resumed is None:
        bounds = islice(best_departures(day), _MOST_DEPARTURES_WITH_BREAKS)
        departures += [bound.departure for bound in bounds]
        departures += [one.opens + one.duration for one in day.timed_breaks]
        departures += [timing.departure] if timing else []
    tried = {max(departure, day.leaving[0]) for departure in departures}
    runs = [_leaving_at(day, departure) for departure in sorted(tried)]
    best = best_of(day, runs)
    for _ in range(_MOST_IMPROVEMENTS if day.resumed is None else 0):
        narrowed = day._replace(calls=best.day.calls) if best else day
        timing = best and _at_fixed_paces(narrowed, best)
        if timing is None or timing.departure in tried:
            break
        tried.add(timing.departure)
        best = best_of(day, [best, _leaving_at(narrowed, timing.departure)])
    return best


def _at_fixed_paces(day: Day, run: Run) -> Timing | None:
    """The best schedule if there were no rides, and each leg took as long as in this run."""
    pairs = zip(day.calls, run.steps, strict=True)
    calls = [call._replace(travel=step.driving, pace=None) for call, step in pairs]
    return exact_timing(day._replace(calls=calls, driving_left=math.inf, driving_cost=0.0))


def _as_run(day: Day, timing: Timing) -> Run:
    day = day._replace(leaving=(timing.departure, day.leaving[1]))
    clock, steps = day.sets_off, []
    for index, call in enumerate(day.calls):
        pauses, arrival, ready = drive(clock, call, timing.leg_rests.get(index, ()))
        steps.append(Step(call.travel, pauses, arrival, service_start(call.windows, ready)))
        clock = steps[-1].start + call.work
    return Run(day, steps)
