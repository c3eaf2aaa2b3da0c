"""A route as nothing but times: the question that scheduling answers, and the answer."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vrpbtw.basics.times import Window
from vrpbtw.model.breaks import RestRule, TimedBreak


class Call(NamedTuple):
    """A drive, then work that must start within one of the windows."""

    travel: float
    windows: Sequence[Window]
    work: float
    due: float = math.inf
    """Each time unit by which the work starts later costs `late_cost`."""
    late_cost: float = 0.0

    @property
    def minds_lateness(self) -> bool:
        return self.late_cost > 0

    def cost_if_started(self, start: float) -> float:
        return self.late_cost * (start - self.due) if start > self.due else 0.0

    def with_free_lateness(self) -> "Call":
        return self._replace(late_cost=0.0)

    def never_closing(self) -> "Call":
        """It may be as late as it must, but no later."""
        *earlier, (opens, closes) = self.windows
        return self._replace(windows=[*earlier, (opens, math.inf)], due=closes, late_cost=1.0)


class Resumed(NamedTuple):
    """Where a route that has already left stands."""

    free: float
    driven: float
    worked: float
    """Driving and work since the last long rest."""
    rested: float
    """How long it has been resting when it is free."""


class Day(NamedTuple):
    leaving: Window
    calls: Sequence[Call]
    """The last is the route's end."""
    timed_breaks: Sequence[TimedBreak] = ()
    rest_rule: RestRule | None = None
    max_duration: float = math.inf
    time_cost: float = 0.0
    overtime_after: float = math.inf
    overtime_cost: float = 0.0
    resumed: Resumed | None = None

    def cost_of(self, duration: float) -> float:
        overtime = max(duration - self.overtime_after, 0.0)
        return self.time_cost * duration + self.overtime_cost * overtime

    @property
    def rates(self) -> float:
        """The most that one time unit can cost."""
        return self.time_cost + self.overtime_cost + sum(call.late_cost for call in self.calls)


class LegRest(NamedTuple):
    """One unbroken rest on a leg."""

    left: float
    """The driving that is left of the leg."""
    breaks: tuple[TimedBreak, ...]
    """Those taken within it, in order."""
    at_least: float
    """The length that makes it a long rest; 0 if it need not be one."""
    may_come_first: bool = True
    """Whether the counters would let it be taken at the start of its leg instead."""


class Timing(NamedTuple):
    """With these rests, all work starts as soon as it can."""

    departure: float
    leg_rests: Mapping[int, Sequence[LegRest]]
    """By the call that they come before."""
