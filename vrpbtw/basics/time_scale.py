"""How one problem reads the times that it is given."""

import datetime as dt
from typing import NamedTuple

from vrpbtw.basics import times
from vrpbtw.basics.times import TimeUnit, Window


class TimeScale(NamedTuple):
    """Moments may be dates, counted from the midnight that begins `day`; durations may not."""

    unit: TimeUnit | None
    day: dt.date | None

    def duration(self, value: object, what: str, *, unbounded: bool = False) -> float:
        return times.as_time(value, self.unit, what, unbounded=unbounded)

    def moment(self, value: object, what: str) -> float:
        return times.as_time(value, self.unit, what, day=self.day)

    def window(self, value: object, what: str) -> Window:
        return times.as_window(value, self.unit, what, day=self.day)

    def windows(self, value: object, what: str) -> tuple[Window, ...]:
        return times.as_windows(value, self.unit, what, day=self.day)
