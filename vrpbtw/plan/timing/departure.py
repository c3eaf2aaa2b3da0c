"""When to leave on a day with no breaks and no lateness: the earliest of the shortest."""

import math
from collections.abc import Iterable
from typing import TypeAlias

from vrpbtw.basics.times import Window
from vrpbtw.basics.tolerance import TOLERANCE, exceeds
from vrpbtw.plan.timing.day import Call

_Span: TypeAlias = tuple[float, float, float]
"""`(first, last, not_before)`: leaving at t between the first two, a vehicle is done at
max(t + busy, not_before)."""


def best_departure(leaving: Window, calls: Iterable[Call]) -> float:
    """The best time to leave; the earliest allowed if no time keeps every window."""
    earliest, latest = leaving
    spans = [(earliest, max(earliest, latest), -math.inf)]
    busy = 0.0
    for call in calls:
        busy += call.travel
        spans = _after_call(spans, busy, call)
        busy += call.work
    best, least_wait = earliest, math.inf
    for first, last, not_before in spans:
        departure = min(max(not_before - busy, first), last)
        wait = max(not_before - busy - departure, 0.0)
        if wait < least_wait - TOLERANCE * not_before or least_wait == math.inf:
            best, least_wait = departure, wait
    return best


def _after_call(spans: list[_Span], busy: float, call: Call) -> list[_Span]:
    """Split each span by the window that it reaches, and drop what comes too late for all."""
    after: list[_Span] = []
    for first, last, not_before in spans:
        soonest_arrival = not_before + call.travel
        arrival = max(first + busy, soonest_arrival)
        for opens, closes in call.windows:
            if arrival > closes and exceeds(arrival, closes):
                continue
            until = max(first, min(last, closes - busy))
            done = max(soonest_arrival, opens) + call.work
            if after and after[-1][2] == done:
                first = after.pop()[0]
            after.append((first, until, done))
            if until == last:
                break
            first = until
    return after
