"""A statement as the past leaves it: with cancelled stops that are fixed, less lost vehicles."""

from collections import Counter

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.model.past.fixed import fixed_parts
from vrpbtw.model.plan_record import AsOf
from vrpbtw.model.statement import Statement


def with_cancelled(statement: Statement) -> Statement:
    """The statement with those stops last, and with the shipments that have been collected."""
    as_of = statement.as_of
    if as_of is None:
        return statement
    fixed = {id for part in fixed_parts(as_of) for id in part.past.stops}
    for depot in statement.depots:
        if depot.id in fixed:
            raise ModelError(f"as_of: {shown(depot.id)} is a stop in the plan; rename the depot")
    present = {stop.id for stop in statement.stops}
    cancelled = tuple(
        attrs.evolve(stop, vehicles=None)
        for stop in as_of.plan.stops
        if stop.id in fixed and stop.id not in present
    )
    paired = {id for shipment in statement.shipments for id in shipment.stops}
    begun, known = begun_stops(as_of), present | fixed
    collected = tuple(
        one
        for one in as_of.plan.shipments
        if one.collect_at in begun and one.deliver_at in known and paired.isdisjoint(one.stops)
    )
    return attrs.evolve(
        statement, stops=statement.stops + cancelled, shipments=statement.shipments + collected
    )


def begun_stops(as_of: AsOf) -> set[Id]:
    routes = (route for route in as_of.plan.routes if route.name not in as_of.not_left)
    visits = (visit for route in routes for visit in route.visits)
    return {visit.stop for visit in visits if visit.start <= as_of.now and not visit.failed}


def without_lost_vehicles(statement: Statement) -> Statement:
    """Those that broke down before their first stop have no route to keep them from being used."""
    as_of = statement.as_of
    if as_of is None or not as_of.plan.broken_down:
        return statement
    on_routes = {part.past.name for part in fixed_parts(as_of)}
    lost = Counter(one.vehicle for one in as_of.plan.broken_down if one.route not in on_routes)
    fleet = tuple(
        attrs.evolve(one, count=max(one.count - lost[one.name], 0)) if one.count else one
        for one in statement.vehicles
    )
    return attrs.evolve(statement, vehicles=fleet)
