"""Partial schedules, each for a whole range of departure times."""

import math
from typing import Final, NamedTuple, Self, TypeAlias

from vrpbtw.plan.timing.day import LegRest


class Ramp(NamedTuple):
    """`max(departure + offset, floor)`: how a time or a counter depends on the departure."""

    offset: float
    floor: float

    def at(self, departure: float) -> float:
        return max(departure + self.offset, self.floor)

    def plus(self, time: float) -> "Ramp":
        return Ramp(self.offset + time, self.floor + time)

    def or_later(self, other: "Ramp") -> "Ramp":
        return Ramp(max(self.offset, other.offset), max(self.floor, other.floor))


def constant(value: float) -> Ramp:
    return Ramp(-math.inf, value)


UNCOUNTED: Final = constant(-math.inf)
"""A counter that can no longer reach its limit."""


class Lateness(NamedTuple):
    """A cost of `base`, plus each bend's rate for each time unit of departure past that bend."""

    base: float = 0.0
    bends: tuple[tuple[float, float], ...] = ()

    def at(self, departure: float) -> float:
        cost = self.base
        for bend, rate in self.bends:
            if departure > bend:
                cost += rate * (departure - bend)
        return cost

    def ever_above(self, other: "Lateness", first: float, last: float) -> bool:
        """Whether it is the dearer for some departure from `first` to `last`."""
        if self == other:
            return False
        lead, slope, clock = self.at(first) - other.at(first), 0.0, first
        if lead > 0:
            return True
        bends = sorted([*self.bends, *((bend, -rate) for bend, rate in other.bends)])
        for bend, rate in [*(one for one in bends if one[0] < last), (last, 0.0)]:
            if bend > clock:
                lead, clock = lead + slope * (bend - clock), bend
                if lead > 0:
                    return True
            slope += rate
        return False


Trail: TypeAlias = tuple[tuple[int, Ramp, LegRest], ...]
"""For each rest: the call that it comes before, and the driving that is then left."""


class Label(NamedTuple):
    """On a leg, the clock and the counters are what they would be at its end with no more rest."""

    first: float
    last: float
    """The departures for which it holds."""
    clock: Ramp
    driven: Ramp
    worked: Ramp
    due: frozenset[int]
    """The timed breaks that are still to be taken."""
    lateness: Lateness
    rests: int = 0
    starts: float = 0.0
    """The sum of the times at which work starts, to prefer the earlier of equal schedules."""
    trail: Trail = ()

    def where(self, value: Ramp, limit: Ramp, slack: float) -> Self | None:
        """Narrowed to the departures for which `value` is at most `limit`."""
        first, last = self.first, self.last
        if value.floor > limit.floor + slack:
            first = max(first, value.floor - limit.offset)
        if value.offset > limit.offset + slack:
            last = min(last, limit.floor - value.offset)
        if first > last + slack:
            return None
        if first == self.first and last == self.last:
            return self
        first = min(first, self.last)
        return self._replace(first=first, last=max(first, last))


def undominated(labels: list[Label], noise: float) -> list[Label]:
    """Each label only for departures at which no other is as good in every way."""
    by_due: dict[frozenset[int], list[Label]] = {}
    for label in sorted(labels, key=lambda label: (label.rests, label.starts)):
        kept = by_due.setdefault(label.due, [])
        new: Label | None = label
        for old in kept:
            new = new and _beside(new, old, noise)
        if new is not None:
            kept[:] = [*(rest for old in kept if (rest := _beside(old, new, noise))), new]
    return [label for kept in by_due.values() for label in kept]


def _beside(label: Label, rival: Label, noise: float) -> Label | None:
    """What the rival leaves of a label. It is only ever shortened, never cut in two."""
    first, last = max(label.first, rival.first), min(label.last, rival.last)
    if first > last or rival.rests > label.rests or (label.first < first and last < label.last):
        return label
    for ours, theirs in (
        (label.clock, rival.clock),
        (label.driven, rival.driven),
        (label.worked, rival.worked),
    ):
        # Both are convex, so the rival's lead is least at an end, or where ours bends.
        bend = ours.floor - ours.offset
        for time in (first, last, bend) if first < bend < last else (first, last):
            if theirs.at(time) > ours.at(time) + noise:
                return label
    if rival.lateness.ever_above(label.lateness, first, last):
        return label
    if label.first < first:
        return label._replace(last=first)
    return label._replace(first=last) if last < label.last else None
