"""A plan as `Problem.as_of` and saved files keep it."""

from collections.abc import Sequence

import attrs

from vrpbtw.basics.errors import ModelError
from vrpbtw.model.plan_record import PlanRecord
from vrpbtw.model.routes import Route
from vrpbtw.model.shipments import Shipment
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft
from vrpbtw.saved.past import load_record


def record_of(snapshot: Snapshot, routes: Sequence[Route]) -> PlanRecord:
    served = {id for route in routes for id in route.stops}
    stops, as_of = snapshot.stops, snapshot.statement.as_of
    shipments = (
        Shipment(stops[first].id, stops[second].id, snapshot.max_rides.get(second))
        for first, second in snapshot.shipments
    )
    return PlanRecord(
        routes=tuple(routes),
        stops=tuple(stop for stop in snapshot.stops if stop.id in served),
        shipments=tuple(one for one in shipments if not served.isdisjoint(one.stops)),
        cargo=tuple(underway.cargo for underway in snapshot.underway),
        time_unit=snapshot.time_unit,
        day=snapshot.day,
        broken_down=as_of.plan.broken_down if as_of else (),
    )


def as_handed_out(snapshot: Snapshot, draft: Draft, routes: Sequence[Route]) -> PlanRecord:
    """The times that drivers were given: a saved plan's own, whatever it was read against."""
    record = record_of(snapshot, routes)
    if draft.saved is None:
        return record
    try:
        saved = load_record(draft.saved)
    except ModelError as error:
        raise ModelError(f"as_of: the saved plan is damaged: {error}") from None
    stops = {stop.id: stop for stop in record.stops + saved.stops}
    return attrs.evolve(saved, stops=tuple(stops.values()))
