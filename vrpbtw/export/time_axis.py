"""The axis of the timeline and of the schedule's picture."""

import math
from collections.abc import Collection
from typing import Final, NamedTuple

from vrpbtw.basics.times import SECONDS_IN
from vrpbtw.model.routes import Route
from vrpbtw.model.units import Units

_MOST_TICKS: Final = 12
_ROUND_MINUTES: Final = (1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080)


class TimeAxis(NamedTuple):
    first: float
    last: float
    ticks: list[tuple[float, str]]


def time_axis(routes: Collection[Route], units: Units) -> TimeAxis:
    first = min((route.start_time for route in routes), default=0.0)
    last = max((route.end_time for route in routes), default=first)
    last = last if last > first else first + 1
    least = (last - first) / _MOST_TICKS
    steps = (
        [m * 60 / SECONDS_IN[units.time_unit] for m in _ROUND_MINUTES] if units.time_unit else []
    )
    steps += [factor * 10.0 ** math.floor(math.log10(least)) for factor in (1, 2, 5, 10)]
    step = next(step for step in steps if step >= least)
    times = (n * step for n in range(math.ceil(first / step), math.floor(last / step) + 1))
    return TimeAxis(first, last, [(time, units.clock(time)) for time in times])
