"""The vehicle may serve each stop, and a road leads there."""

import math
from collections.abc import Iterator
from itertools import pairwise

from vrpbtw.basics.errors import listed, shown
from vrpbtw.model.routes import route_ids
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


def suitability(scheduled: ScheduledRoute) -> Iterator[Fault]:
    vehicle = scheduled.vehicle
    for _, stop in scheduled.visits:
        if lacking := stop.skills - vehicle.type.skills:
            text = f"{stop} needs {listed(sorted(lacking))}, which {vehicle.type} lacks"
            yield Fault(ViolationKind.VEHICLE, stop.id, 1, text)
        elif stop.vehicles is not None and not vehicle.may_serve(stop):
            allowed = listed(sorted(stop.vehicles, key=str))
            text = f"{stop} does not allow {vehicle.type}; it allows {allowed}"
            yield Fault(ViolationKind.VEHICLE, stop.id, 1, text)


def roads(scheduled: ScheduledRoute) -> Iterator[Fault]:
    if scheduled.route.distance < math.inf:
        return
    site_of = scheduled.snapshot.site_of
    for here, there in pairwise(route_ids(scheduled.route)):
        if scheduled.vehicle.legs.leg(site_of[here], site_of[there])[0] == math.inf:
            text = f"there is no road from {shown(here)} to {shown(there)}"
            yield Fault(ViolationKind.UNREACHABLE, there, 1, text)
