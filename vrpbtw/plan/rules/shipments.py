"""One trip collects a shipment and then delivers it."""

from collections.abc import Iterator

from vrpbtw.model.shipments import Shipment
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


def shipments(scheduled: ScheduledRoute) -> Iterator[Fault]:
    snapshot = scheduled.snapshot
    if not snapshot.partner:
        return
    place_of = {
        snapshot.site_of[stop.id]: (visit.trip, at)
        for at, (visit, stop) in enumerate(scheduled.visits)
    }
    for index, (trip, at) in place_of.items():
        if index not in snapshot.partner or index in snapshot.carriers:
            continue
        stop, other = snapshot.stops[index], snapshot.stops[snapshot.partner[index]]
        collects, elsewhere = stop.kind == "backhaul", place_of.get(snapshot.partner[index])
        if elsewhere is None:
            wrong = (
                "is collected but not delivered" if collects else "is delivered but not collected"
            )
            wrong += " on this route"
        elif collects or (elsewhere[0] == trip and elsewhere[1] < at):
            continue
        elif elsewhere[1] > at:
            wrong = "is delivered before it is collected"
        else:
            wrong = "is taken through a reload; one trip must collect and deliver it"
        shipment = Shipment(stop.id, other.id) if collects else Shipment(other.id, stop.id)
        yield Fault(ViolationKind.SHIPMENT, stop.id, 1, f"{shipment} {wrong}")
