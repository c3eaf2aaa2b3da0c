"""The load fits all along the route."""

from collections.abc import Iterator

from vrpbtw.basics.amounts import format_amount
from vrpbtw.basics.errors import shown
from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.routes import Reload, Visit, calls_in_order, id_of
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


def capacity(scheduled: ScheduledRoute) -> Iterator[Fault]:
    """One fault for each stretch of a trip over which a dimension is overloaded, at its peak."""
    calls: list[Visit | Reload | None] = [
        call for call in calls_in_order(scheduled.route) if call.state == "planned"
    ]
    if scheduled.underway is None:
        calls.insert(0, None)
    first_trip = len(scheduled.route.reloads) - len(scheduled.reloads)
    loads = [scheduled.route.start_load if call is None else call.load for call in calls]
    for dimension, room in zip(
        scheduled.snapshot.dimensions, scheduled.vehicle.capacity, strict=True
    ):
        sizes = [load if isinstance(load, float) else load[dimension] for load in loads]
        if exceeds(max(sizes, default=0.0), room):
            yield from _overloads(calls, sizes, dimension, room, first_trip)


def _overloads(
    calls: list[Visit | Reload | None],
    sizes: list[float],
    dimension: str,
    room: float,
    first_trip: int,
) -> Iterator[Fault]:
    stretches: list[list[int]] = [[]]
    for at, size in enumerate(sizes):
        if isinstance(calls[at], Reload) or not exceeds(size, room):
            stretches.append([])
        if exceeds(size, room):
            stretches[-1].append(at)
    for stretch in filter(None, stretches):
        peak = max(stretch, key=sizes.__getitem__)
        call, excess = calls[peak], sizes[peak] - room
        carried, over, limit = (
            format_amount({dimension: size}) for size in (sizes[peak], excess, room)
        )
        site = None if call is None else id_of(call)
        where = "on leaving the depot"
        if call is not None:
            where = f"after {'stop' if isinstance(call, Visit) else 'reloading at'} {shown(site)}"
        text = f"the load {where} is {carried}, {over} over the capacity of {limit}"
        trip = first_trip + sum(isinstance(one, Reload) for one in calls[: peak + 1])
        yield Fault(ViolationKind.CAPACITY, site, excess, text, dimension, trip)
