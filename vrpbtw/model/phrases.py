"""Numbers in messages: with their units, and exact enough to show the smallest miss."""

from typing import NamedTuple

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.times import format_duration, format_time
from vrpbtw.model.units import Units


class Phrases(NamedTuple):
    units: Units

    def time(self, time: float) -> str:
        return format_time(self.units.to_minute(time), self.units.time_unit)

    def times(self, time: float, limit: float) -> tuple[str, str]:
        """With their seconds, if they would otherwise read the same."""
        if self.time(time) != self.time(limit):
            return self.time(time), self.time(limit)
        return format_time(time, self.units.time_unit), format_time(limit, self.units.time_unit)

    def duration(self, duration: float) -> str:
        return format_duration(duration, self.units.time_unit)

    def distance(self, distance: float) -> str:
        if self.units.metres is None:
            return format_number(distance)
        return f"{format_number(distance * self.units.metres / 1000)} km"
