"""With `as_of`: goods stay on the trip that has loaded them, and no others join it."""

from collections.abc import Iterator

from vrpbtw.basics.errors import shown
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


def goods_on_board(scheduled: ScheduledRoute) -> Iterator[Fault]:
    snapshot = scheduled.snapshot
    if snapshot.now is None:
        return
    for number, trip in enumerate(scheduled.trips):
        present = scheduled.underway if number == 0 else None
        for stop in trip:
            index = snapshot.site_of[stop.id]
            carrier = snapshot.carriers.get(index)
            if carrier is not None and carrier is not present:
                text = (
                    f"the goods for {stop} are on board route {shown(carrier.name)} at "
                    f"{scheduled.say.time(snapshot.now)}, so only its present trip can deliver them"
                )
            elif present and snapshot.needs_loading(index):
                text = (
                    f"the goods for {stop} are not on board at {scheduled.say.time(snapshot.now)}, "
                    "so it can deliver them only after a reload"
                )
            else:
                continue
            yield Fault(ViolationKind.PAST, stop.id, 1, text)


def end_of_trip(scheduled: ScheduledRoute) -> Iterator[Fault]:
    """A vehicle that is at a depot, or driving to one, goes on only by reloading there."""
    underway, snapshot = scheduled.underway, scheduled.snapshot
    if underway is None or not underway.must_reload or snapshot.now is None:
        return
    site = snapshot.sites[underway.site]
    is_at_depot = snapshot.is_depot(site.id)
    if underway.past.broken_down:
        text = f"it has broken down after {site}, and cannot go on"
        yield Fault(ViolationKind.PAST, scheduled.visits[0][1].id, 1, text)
    elif scheduled.trips[0] or (
        is_at_depot and scheduled.reloads and scheduled.reloads[0].depot != site.id
    ):
        where = f"is at or on its way to {site}" if is_at_depot else f"has ended at {site}"
        text = (
            f"at {scheduled.say.time(snapshot.now)} it {where}, and can go on only after a reload"
        )
        yield Fault(ViolationKind.PAST, scheduled.visits[0][1].id, 1, text + " there" * is_at_depot)
