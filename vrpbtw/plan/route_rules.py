"""The rules that each route must keep by itself."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from vrpbtw.model.amounts import by_dimension, format_amount, format_number
from vrpbtw.model.checks import Id
from vrpbtw.model.errors import listed, shown
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.times import format_duration, format_time
from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.route import Route, route_ids


class Fault(NamedTuple):
    """A violation, before it is known which route of a plan it belongs to."""

    kind: ViolationKind
    stop: Id | None
    amount: float
    text: str


def route_faults(snapshot: Snapshot, vehicle: Vehicle, route: Route) -> Iterator[Fault]:
    stops = [snapshot.stops[snapshot.site_of[visit.stop]] for visit in route.visits]
    yield from _order(snapshot, stops)
    yield from _suitability(vehicle, stops)
    yield from _roads(snapshot, vehicle, route)
    yield from _capacity(snapshot, vehicle, route)
    yield from _windows(snapshot, vehicle, route, stops)
    yield from _limits(snapshot, vehicle, route)


def _order(snapshot: Snapshot, stops: list[Stop]) -> Iterator[Fault]:
    backhauls: list[Stop] = []
    for stop in stops:
        if stop.kind == "backhaul":
            backhauls.append(stop)
        elif backhauls and snapshot.statement.precedence == "strict":
            text = f"linehaul {shown(stop.id)} comes after backhaul {shown(backhauls[-1].id)}"
            yield Fault(ViolationKind.PRECEDENCE, stop.id, len(backhauls), text)
    if stops and len(backhauls) == len(stops) and not snapshot.statement.backhaul_only_routes:
        text = "it has only backhauls, and every route must have a linehaul"
        yield Fault(ViolationKind.BACKHAUL_ONLY, stops[0].id, len(stops), text)


def _suitability(vehicle: Vehicle, stops: list[Stop]) -> Iterator[Fault]:
    for stop in stops:
        if lacking := stop.skills - vehicle.type.skills:
            text = f"{stop} needs {listed(sorted(lacking))}, which {vehicle.type} lacks"
            yield Fault(ViolationKind.VEHICLE, stop.id, 1, text)
        elif not vehicle.may_serve(stop):
            allowed = listed(sorted(stop.vehicles or (), key=str))
            text = f"{stop} does not allow {vehicle.type}; it allows {allowed}"
            yield Fault(ViolationKind.VEHICLE, stop.id, 1, text)


def _roads(snapshot: Snapshot, vehicle: Vehicle, route: Route) -> Iterator[Fault]:
    if route.distance < math.inf:
        return
    for here, there in pairwise(route_ids(route)):
        if vehicle.legs.leg(snapshot.site_of[here], snapshot.site_of[there])[0] == math.inf:
            text = f"there is no road from {shown(here)} to {shown(there)}"
            yield Fault(ViolationKind.UNREACHABLE, there, 1, text)


def _capacity(snapshot: Snapshot, vehicle: Vehicle, route: Route) -> Iterator[Fault]:
    """One fault for each stretch over which a dimension is overloaded, at its peak."""
    loads = [by_dimension(route.start_load), *(by_dimension(v.load) for v in route.visits)]
    for dimension, capacity in zip(snapshot.dimensions, vehicle.capacity, strict=True):
        stretches: list[list[int]] = [[]]
        for position, load in enumerate(loads):
            if exceeds(load[dimension], capacity):
                stretches[-1].append(position)
            elif stretches[-1]:
                stretches.append([])
        for stretch in filter(None, stretches):
            load_at_peak, peak = max((loads[at][dimension], -at) for at in stretch)
            stop = route.visits[-peak - 1].stop if peak else None
            excess = load_at_peak - capacity
            carried, over, room = (
                format_amount({dimension: size}) for size in (load_at_peak, excess, capacity)
            )
            where = f"after stop {shown(stop)}" if peak else "on leaving the depot"
            text = f"the load {where} is {carried}, {over} over the capacity of {room}"
            yield Fault(ViolationKind.CAPACITY, stop, excess, text)


def _windows(
    snapshot: Snapshot, vehicle: Vehicle, route: Route, stops: list[Stop]
) -> Iterator[Fault]:
    def late(site: Id | None, event: str, time: float, closes: float) -> Fault:
        unit = snapshot.time_unit
        text = (
            f"{event} at {format_time(time, unit)}, {format_duration(time - closes, unit)} "
            f"after the latest allowed, {format_time(closes, unit)}"
        )
        return Fault(ViolationKind.WINDOW, site, time - closes, text)

    if exceeds(route.start_time, vehicle.leaving[1]):
        yield late(route.start_depot, "it leaves", route.start_time, vehicle.leaving[1])
    for stop, visit in zip(stops, route.visits, strict=True):
        closes = stop.windows[-1][1]
        if exceeds(visit.start, closes):
            yield late(stop.id, f"it reaches {stop}", visit.start, closes)
    if exceeds(route.end_time, vehicle.ending[1]):
        yield late(route.end_depot, "it ends", route.end_time, vehicle.ending[1])


def _limits(snapshot: Snapshot, vehicle: Vehicle, route: Route) -> Iterator[Fault]:
    terms, unit = vehicle.type, snapshot.time_unit
    longest = terms.max_duration
    if longest is not None and exceeds(route.duration, longest, scale=route.end_time):
        excess = route.duration - longest
        text = (
            f"it takes {format_duration(route.duration, unit)}, {format_duration(excess, unit)} "
            f"over the limit of {format_duration(longest, unit)}"
        )
        yield Fault(ViolationKind.DURATION, None, excess, text)
    farthest = terms.max_distance
    if farthest is not None and route.distance < math.inf and exceeds(route.distance, farthest):
        excess = route.distance - farthest
        text = (
            f"its distance is {format_number(route.distance)}, {format_number(excess)} "
            f"over the limit of {format_number(farthest)}"
        )
        yield Fault(ViolationKind.DISTANCE, None, excess, text)
    if terms.max_stops is not None and len(route.visits) > terms.max_stops:
        excess = len(route.visits) - terms.max_stops
        text = f"it has {len(route.visits)} stops, {excess} over the limit of {terms.max_stops}"
        yield Fault(ViolationKind.STOPS, None, excess, text)
