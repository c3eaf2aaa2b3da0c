"""What has gone wrong: routes that have not left or have broken down, and visits made in vain."""

from collections.abc import Collection, Iterable

import attrs

from vrpbtw.basics.amounts import Amount, as_load, by_dimension, in_dimensions
from vrpbtw.basics.checks import Id, as_ids
from vrpbtw.basics.errors import ModelError, did_you_mean, listed, shown
from vrpbtw.basics.times import format_time
from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.past.fixed import fixed_parts
from vrpbtw.model.plan_record import AsOf, Breakdown, PlanRecord
from vrpbtw.model.routes import Route
from vrpbtw.model.sites import Stop


def route_names(given: object, what: str, record: PlanRecord) -> tuple[Id, ...]:
    names = as_ids(() if given is None else given, f"as_of: {what}: the route name")
    known = dict.fromkeys(
        [*(route.name for route in record.routes), *(one.route for one in record.broken_down)]
    )
    for name in names:
        if name not in known:
            raise ModelError(
                f"as_of: {what} has {shown(name)}, which is no route of the plan"
                f"{did_you_mean(name, known)}; its routes are {listed(known) or 'none'}"
            )
    return tuple(name for name in known if name in names)


def with_breakdowns(record: PlanRecord, names: Collection[Id]) -> PlanRecord:
    known = {one.route for one in record.broken_down}
    new = (Breakdown(r.name, r.vehicle) for r in record.routes if r.name in set(names) - known)
    return attrs.evolve(record, broken_down=(*record.broken_down, *new))


def check_not_left(as_of: AsOf, been_to: Collection[Id]) -> None:
    """`been_to` holds the routes of which a visit is known to have been made."""
    broken = {one.route for one in as_of.plan.broken_down}
    for name in as_of.not_left:
        if name in broken:
            raise ModelError(
                f"as_of: route {shown(name)} is in not_left, but has broken down; name it in one "
                "of the two, and take a vehicle at the depot out with change_vehicles"
            )
        if name in been_to:
            raise ModelError(
                f"as_of: route {shown(name)} is in not_left, but left or failed has one of its "
                "stops; drop the one that is not true"
            )


def with_failures(as_of: AsOf, given: object) -> AsOf:
    """The last visit that has begun at each of these stops has handed nothing over."""
    record = as_of.plan
    routes = {route.name: route for route in record.routes}
    stops = {stop.id: stop for stop in record.stops}
    delivery_of = {one.collect_at: one.deliver_at for one in record.shipments}
    ids = as_ids(() if given is None else given, "as_of: failed: the stop id")
    parts = list(fixed_parts(as_of)) if ids else []
    for id in ids:
        name, at = _last_begun(as_of, id)
        fixed = next(part.past for part in parts if part.past.name == name)
        for later, visit in enumerate(fixed.visits[at:], at):
            if visit.stop != delivery_of.get(id) or visit.failed:
                continue
            if visit.start <= as_of.now and visit.stop not in ids:
                raise ModelError(
                    f"as_of: failed has {shown(id)}, but route {shown(name)} has since delivered "
                    f"its shipment at {shown(visit.stop)}; name both, or neither"
                )
            routes[name] = _in_vain(routes[name], later, stops[visit.stop])
        # Only now, or a load after the delivery would drop below nothing.
        routes[name] = _in_vain(routes[name], at, stops[id])
    return attrs.evolve(as_of, plan=attrs.evolve(record, routes=tuple(routes.values())))


def _last_begun(as_of: AsOf, id: Id) -> tuple[Id, int]:
    """The route's name, and the visit's place on it."""
    routes = as_of.plan.routes
    found = [
        (visit.start, route.name, at)
        for route in routes
        for at, visit in enumerate(route.visits)
        if visit.stop == id
    ]
    if not found:
        known = (id for route in routes for id in route.stops)
        raise ModelError(
            f"as_of: failed has {shown(id)}, which is on no route of the plan"
            f"{did_you_mean(id, known)}; give only stops that were visited"
        )
    begun = sorted((one for one in found if one[0] <= as_of.now), key=lambda one: one[0])
    if not begun:
        start, now = (format_time(time, as_of.plan.time_unit) for time in (found[0][0], as_of.now))
        raise ModelError(
            f"as_of: failed has {shown(id)}, but its visit starts at {start}, after now, {now}; "
            "if it was made sooner, give its time in left"
        )
    _, name, at = begun[-1]
    if name in as_of.not_left:
        check_not_left(as_of, [name])
    return name, at


def _in_vain(route: Route, at: int, stop: Stop) -> Route:
    if route.visits[at].failed:
        return route
    kept, missed = (stop.demand, stop.pickup) if stop.kind == "linehaul" else (None, stop.demand)
    visits = list(route.visits)
    for later, visit in enumerate(visits[at:], at):
        if visit.trip == route.visits[at].trip:
            load = _corrected(visit.load, kept, missed)
            visits[later] = attrs.evolve(visit, load=load, failed=visit.failed or later == at)
    return attrs.evolve(route, visits=tuple(visits))


def _corrected(load: Amount, more: Amount | None, less: Amount) -> Amount:
    dimensions = list(by_dimension(load))
    sizes: Iterable[tuple[float, ...]] = zip(
        *(in_dimensions(amount, dimensions) for amount in (load, more, less)), strict=True
    )
    return as_load(tuple(a + b - c if exceeds(a + b, c) else 0.0 for a, b, c in sizes), dimensions)
