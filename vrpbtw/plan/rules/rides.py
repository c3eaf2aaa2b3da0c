"""No goods are on board for too long. This is read off the route's times."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.past.fixed import end_arrival
from vrpbtw.model.routes import Reload, Route, Visit, calls_in_order
from vrpbtw.model.shipments import Shipment
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute

RideTimes: TypeAlias = tuple[float, Sequence[Visit | Reload], float]
"""A route's departure, its calls and its last arrival."""


class OnBoard(NamedTuple):
    stop: Stop
    """For a shipment, the delivery."""
    begins: float
    ends: float
    limit: float

    @property
    def length(self) -> float:
        return self.ends - self.begins


def rides(scheduled: ScheduledRoute) -> Iterator[Fault]:
    snapshot, route, underway = scheduled.snapshot, scheduled.route, scheduled.underway
    if not snapshot.max_rides:
        return
    is_open = {stop.id for _, stop in scheduled.visits}
    if underway is not None:
        is_open |= {snapshot.stops[site].id for site in snapshot.boarded(underway).backhauls}
    for ride in limited_rides(snapshot, route):
        if ride.stop.id in is_open and exceeds(ride.length, ride.limit, 2 * ride.ends):
            has_rest = any(ride.begins <= rest.start < ride.ends for rest in route.breaks)
            text = "with its breaks, " * has_rest + too_long(snapshot, ride)
            yield Fault(ViolationKind.RIDE, ride.stop.id, ride.length - ride.limit, text)


def too_long(snapshot: Snapshot, ride: OnBoard) -> str:
    stop, begins, ends, limit = ride
    say, other = snapshot.say, snapshot.partner.get(snapshot.site_of[stop.id])
    goods = f"the goods {'for' if stop.kind == 'linehaul' else 'from'} {stop} are"
    if other is not None:
        goods = f"{Shipment(snapshot.stops[other].id, stop.id)} is"
    return (
        f"{goods} on board for {say.duration(ride.length)}, from {say.time(begins)} to "
        f"{say.time(ends)}, {say.duration(ride.length - limit)} over the max_ride of "
        f"{say.duration(limit)}"
    )


def limited_rides(
    snapshot: Snapshot, route: Route, times: RideTimes | None = None
) -> Iterator[OnBoard]:
    """The rides that have a limit. Half of a shipment has none.

    `times` take the place of the route's own.
    """
    limits = snapshot.max_rides
    if not limits or not route.visits:
        return
    last = route.visits[-1].departure if route.end_depot is None else end_arrival(route)
    left, calls, last = times or (route.start_time, calls_in_order(route), last)
    collected: dict[int, float] = {}

    def unloaded(arrival: float) -> Iterator[OnBoard]:
        for site, since in collected.items():
            if site in limits:
                yield OnBoard(snapshot.stops[site], since, arrival, limits[site])

    for call in calls:
        if isinstance(call, Reload):
            yield from unloaded(call.arrival)
            left, collected = call.departure, {}
            continue
        if call.failed:
            continue
        site = snapshot.site_of[call.stop]
        stop, other = snapshot.stops[site], snapshot.partner.get(site)
        if stop.kind == "backhaul":
            collected[site] = call.departure
        elif site in limits and (other is None or other in collected):
            begins = left if other is None else collected[other]
            yield OnBoard(stop, begins, call.start, limits[site])
    yield from unloaded(last)
