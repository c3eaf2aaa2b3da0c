"""Following the times that a plan states, which may be legal where no others were found."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from vrpbtw.basics.times import SECONDS_IN, Window
from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, DraftRoute
from vrpbtw.plan.stated import Convention, StatedTimes, StatedVisit
from vrpbtw.plan.timing.day import Day
from vrpbtw.plan.timing.varying.holding import held, not_before
from vrpbtw.plan.timing.varying.runs import Run


class Timetable(NamedTuple):
    """In the problem's unit. It is only a hint: what comes of it is scheduled and checked anew."""

    departure: float
    visits: Mapping[int, StatedVisit]
    """By call."""
    end: float | None
    rests: Sequence[Window]
    last_digit: float

    def is_kept_by(self, run: Run) -> bool:
        starts = [(visit.start, run.steps[at].start) for at, visit in self.visits.items()]
        pairs = [(self.departure, run.day.leaving[0]), *starts]
        return all(abs(stated - own) <= self.last_digit for stated, own in pairs)


def stated_times(snapshot: Snapshot, draft: Draft, route: DraftRoute) -> StatedTimes | None:
    """In the problem's unit."""
    times, unit = route.stated.times, snapshot.time_unit
    is_in_seconds = draft.stated.convention is Convention.VROOM
    return times.scaled(SECONDS_IN[unit]) if times and unit and is_in_seconds else times


def runs_by(day: Day, timetable: Timetable) -> Iterator[Run | None]:
    day = day._replace(stated_rests=sorted([*timetable.rests, *_jams_waited_out(day, timetable)]))
    starts = {at: visit.start for at, visit in timetable.visits.items()}
    if day.resumed is None:
        starts[-1] = timetable.departure
    for rounding in dict.fromkeys((0.0, timetable.last_digit / 2, timetable.last_digit)):
        narrowed: Day | None = day
        for at, start in starts.items():
            narrowed = narrowed and not_before(narrowed, at, start - rounding)
        yield narrowed and held(narrowed)


def _jams_waited_out(day: Day, timetable: Timetable) -> Iterator[Window]:
    """A late arrival may mean that the vehicle set off later, and so drove for less."""
    arrivals: dict[int, float | None] = {at: one.arrival for at, one in timetable.visits.items()}
    arrivals[len(day.calls) - 1] = timetable.end
    free = {at + 1: one.start + day.calls[at].work for at, one in timetable.visits.items()}
    free[0] = timetable.departure if day.resumed is None else day.sets_off
    for at, arrival in arrivals.items():
        pace = day.calls[at].pace
        if pace and arrival is not None and at in free:
            sets_off = pace.setting_off(arrival)
            is_later = exceeds(sets_off, free[at] + timetable.last_digit)
            is_listed = any(free[at] < end and start < arrival for start, end in timetable.rests)
            if is_later and not is_listed and pace.driving(sets_off) < pace.driving(free[at]):
                yield free[at], sets_off
