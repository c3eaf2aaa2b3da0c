"""Linehauls before backhauls, and no trip of backhauls alone. Shipments count as neither."""

from collections.abc import Iterator

from vrpbtw.basics.errors import shown
from vrpbtw.model.sites import Stop
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


def precedence(scheduled: ScheduledRoute) -> Iterator[Fault]:
    if scheduled.snapshot.statement.precedence != "strict":
        return
    for number, trip in enumerate(_ordinary_stops(scheduled)):
        backhauls = scheduled.underway.backhauls if scheduled.underway and number == 0 else 0
        last = None
        for stop in trip:
            if stop.kind == "backhaul":
                backhauls, last = backhauls + 1, stop.id
            elif backhauls:
                which = "a backhaul that is fixed" if last is None else f"backhaul {shown(last)}"
                text = f"linehaul {shown(stop.id)} comes after {which}"
                yield Fault(ViolationKind.PRECEDENCE, stop.id, backhauls, text)


def backhaul_only(scheduled: ScheduledRoute) -> Iterator[Fault]:
    if scheduled.snapshot.statement.backhaul_only_routes:
        return
    for number, trip in enumerate(_ordinary_stops(scheduled)):
        if scheduled.underway and number == 0 and scheduled.underway.has_linehaul:
            continue
        if trip and all(stop.kind == "backhaul" for stop in trip):
            text = "it has only backhauls, and every route must have a linehaul"
            if scheduled.route.reloads:
                text = (
                    f"the trip with {trip[0]} has only backhauls, "
                    "and every trip must have a linehaul"
                )
            yield Fault(ViolationKind.BACKHAUL_ONLY, trip[0].id, len(trip), text)


def _ordinary_stops(scheduled: ScheduledRoute) -> list[list[Stop]]:
    partner, site_of = scheduled.snapshot.partner, scheduled.snapshot.site_of
    if not partner:
        return scheduled.trips
    return [[stop for stop in trip if site_of[stop.id] not in partner] for trip in scheduled.trips]
