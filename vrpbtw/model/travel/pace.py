"""How long one leg takes, where that depends on the time of day."""

import bisect
import math
from collections.abc import Iterable
from typing import NamedTuple


class Pace(NamedTuple):
    """A vehicle drives each share of the leg at the pace of the period that it is then in."""

    changes: tuple[float, ...]
    durations: tuple[float, ...]
    """Of the whole leg: before the first change, and from each change on."""

    @classmethod
    def of(cls, duration: float, periods: Iterable[tuple[float, float]] = ()) -> "Pace":
        """From `(start, duration)` pairs. Those that change nothing are left out."""
        changes, durations = [], [duration]
        for start, new in periods:
            if new != durations[-1]:
                changes.append(start)
                durations.append(new)
        return cls(tuple(changes), tuple(durations))

    def driving(self, clock: float, share: float = 1.0) -> float:
        """The time that it takes to drive this share of the leg from `clock` on."""
        period, reached = bisect.bisect_right(self.changes, clock), clock
        while period < len(self.changes):
            change, whole = self.changes[period], self.durations[period]
            if share * whole <= change - reached:
                break
            share, reached, period = share - (change - reached) / whole, change, period + 1
        return (reached - clock) + max(share, 0.0) * self.durations[period]

    def share(self, clock: float, until: float) -> float:
        """The share of the leg that is driven between two times. It may be more than 1."""
        first = bisect.bisect_right(self.changes, clock)
        share = 0.0
        for end, whole in zip(
            (*self.changes[first:], math.inf), self.durations[first:], strict=True
        ):
            if clock >= until:
                break
            share += (min(end, until) - clock) / whole if whole else math.inf
            clock = end
        return share

    def setting_off(self, arrival: float) -> float:
        """The latest time to set off and be there by `arrival`."""
        backwards = Pace(tuple(-time for time in reversed(self.changes)), self.durations[::-1])
        return arrival - backwards.driving(-arrival)
