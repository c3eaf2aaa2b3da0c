"""Whether stated times leave the driver the breaks that are due.

Each rule is tried by itself, with the rests where they suit it best, so no legal day is refused.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from vrpbtw.basics.times import TimeUnit, format_duration, format_time
from vrpbtw.model.breaks import RestRule, TimedBreak
from vrpbtw.model.snapshot import Vehicle
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.each_route import Fault
from vrpbtw.plan.stated import StatedRest


class Interval(NamedTuple):
    """The time from the end of one visit's work to the start of the next one's."""

    begins: float
    ends: float
    driving: float
    reloading: float

    @property
    def free(self) -> float:
        return self.ends - self.begins - self.driving - self.reloading


def missed_rests(
    vehicle: Vehicle,
    intervals: Sequence[Interval],
    stated: Sequence[StatedRest],
    slack: float,
    unit: TimeUnit | None,
) -> Iterator[Fault]:
    # A file that lists its breaks is held to them; otherwise any free time may be one.
    listed = [Interval(rest.start, rest.start + rest.duration, 0.0, 0.0) for rest in stated]
    for rule in vehicle.timed_breaks:
        is_due = (
            intervals[0].begins < rule.opens + rule.duration - slack
            and intervals[-1].ends > rule.closes + slack
        )
        if is_due and not any(_holds(interval, rule, slack) for interval in listed or intervals):
            text = (
                f"the file's times have no break of {format_duration(rule.duration, unit)} that "
                f"starts from {format_time(rule.opens, unit)} to {format_time(rule.closes, unit)}"
            )
            yield Fault(ViolationKind.CLAIM, None, rule.duration, text)
    if vehicle.rest_rule and (excess := _overrun(intervals, vehicle.rest_rule, slack)) > slack:
        text = (
            f"by the file's times the driver goes on for {format_duration(excess, unit)} too long "
            f"without a rest of {format_duration(vehicle.rest_rule.duration, unit)}"
        )
        yield Fault(ViolationKind.CLAIM, None, excess, text)


def _holds(interval: Interval, rule: TimedBreak, slack: float) -> bool:
    earliest, latest = (
        max(interval.begins, rule.opens),
        min(interval.ends - rule.duration, rule.closes),
    )
    return interval.free >= rule.duration - slack and earliest <= latest + slack


def _overrun(intervals: Sequence[Interval], rule: RestRule, slack: float) -> float:
    """By how much driving or work passes its limit at worst, with each rest taken at the latest."""
    visits = [after.begins - before.ends for before, after in pairwise(intervals)]
    driven = worked = worst = 0.0
    for interval, visit in zip(intervals, [*visits, 0.0], strict=True):
        if rests := int((max(interval.free, 0) + slack) // rule.duration):
            left = interval.driving - max(min(rule.driving - driven, rule.work - worked), 0)
            if rests > 1:
                left -= (rests - 1) * min(rule.driving, rule.work)
            driven = worked = max(left, 0)
        else:
            driven, worked = (
                driven + interval.driving,
                worked + interval.driving + interval.reloading,
            )
        worked += visit
        worst = max(worst, driven - rule.driving, worked - rule.work)
    return worst
