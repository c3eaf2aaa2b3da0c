"""When a route's driver drives and works. All other time is rest."""

from collections.abc import Iterator
from typing import NamedTuple

from vrpbtw.basics.checks import Id
from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.routes import Rest, Route, id_of, timeline


class Busy(NamedTuple):
    start: float
    length: float
    is_driving: bool
    site: Id | None
    """Where the work is, or where the drive leads."""

    @property
    def end(self) -> float:
        return self.start + self.length


def stretches(route: Route, long_rest: float) -> list[list[Busy]]:
    """The driving and work between rests of at least `long_rest`."""
    found: list[list[Busy]] = [[]]
    for busy in _activity(route):
        if found[-1] and not exceeds(found[-1][-1].end + long_rest, busy.start):
            found.append([])
        found[-1].append(busy)
    return found


def _activity(route: Route) -> Iterator[Busy]:
    """Work that takes no time is listed too, since it ends a rest."""
    clock, driving = route.start_time, 0.0
    rests: list[Rest] = []
    for event in timeline(route):
        if isinstance(event, Rest):
            rests.append(event)
            continue
        yield from _drives(clock, event.driving - driving, rests, id_of(event))
        yield Busy(event.start, event.departure - event.start, False, id_of(event))
        clock, driving, rests = event.departure, event.driving, []
    yield from _drives(clock, route.driving - driving, rests, route.end_depot)


def _drives(clock: float, travel: float, rests: list[Rest], site: Id | None) -> Iterator[Busy]:
    for rest in rests:
        part = min(rest.start - clock, travel)
        if exceeds(part, 0.0, rest.start):
            yield Busy(clock, part, True, site)
            travel -= part
        clock = rest.end
    if exceeds(travel, 0.0, clock):
        yield Busy(clock, travel, True, site)
