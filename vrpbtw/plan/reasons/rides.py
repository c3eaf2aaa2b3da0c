"""The least time for which one vehicle would have a stop's goods on board."""

from collections.abc import Callable

from vrpbtw.model.past.underway import Underway
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.plan.reasons.reach import Passage


def least_ride(
    snapshot: Snapshot,
    vehicle: Vehicle,
    underway: Underway | None,
    stop: Stop,
    collection: Stop | None,
    start: float,
    passage: Callable[..., Passage],
) -> float:
    """`start` is the soonest that the visit can. A shipment counts only with its `collection`."""
    site = snapshot.site_of[stop.id]
    if underway is not None and site in snapshot.carriers:
        return start - snapshot.boarded(underway).deliveries.get(site, start)
    if site in snapshot.partner:
        if collection is None:
            return 0.0
        origins = [
            (
                snapshot.site_of[collection.id],
                collection.latest_start + _most_work(vehicle, collection),
            )
        ]
    elif stop.kind == "linehaul":
        if underway is not None and not snapshot.needs_loading(site):
            return 0.0  # It may join the present trip, wherever that began.
        first = site if vehicle.open_start else vehicle.start
        origins = [] if underway else [(first, vehicle.leaving[1])]
        origins += [
            (depot, snapshot.depot_at(depot).window[1] + vehicle.type.reload_time)
            for depot in vehicle.reload_sites
        ]
    else:
        ends = [] if vehicle.end is None else [vehicle.end, *vehicle.reload_sites]
        return min((passage(site, end, is_outward=False).time for end in ends), default=0.0)
    rides = (
        max(0.0 if origin == site else passage(origin, site).time, start - latest)
        for origin, latest in origins
    )
    return min(rides, default=0.0)


def _most_work(vehicle: Vehicle, stop: Stop) -> float:
    return vehicle.setup_at(stop) + vehicle.service_at(stop)
