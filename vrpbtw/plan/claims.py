"""Checking the costs and times that a file states about its own plan."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Final

import attrs

from vrpbtw.model.checks import Id
from vrpbtw.model.errors import shown
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.times import SECONDS_IN, format_duration, format_time
from vrpbtw.model.travel.euclidean import ROUNDINGS, Euclidean
from vrpbtw.plan.audit import Audit, audit, on_route
from vrpbtw.plan.draft import Draft, Figure, StatedTimes
from vrpbtw.plan.report import Violation, ViolationKind
from vrpbtw.plan.route import Route, route_ids
from vrpbtw.plan.route_rules import Fault

_POWERS_OF_TEN: Final = [10.0**power for power in (0, 1, 2, 3, 4, 5, 6, -1, -2, -3)]
_FIGURES: Final = ("cost", "distance", "duration")


def false_claims(snapshot: Snapshot, draft: Draft, found: Audit) -> Iterator[Violation]:
    for name in _FIGURES:
        stated = getattr(draft, f"stated_{name}")
        if stated is not None and not _total_fits(snapshot, draft, found, name):
            fault = _misstated(name, stated, getattr(found.report, name), draft.may_be_scaled)
            hint = _other_rounding(snapshot, draft, name)
            yield Violation(kind=fault.kind, amount=fault.amount, message=fault.text + hint)
    for index, route in found.routes.items():
        for name in _FIGURES:
            stated, true = getattr(draft.routes[index], f"stated_{name}"), getattr(route, name)
            if stated is not None and not _fits(stated, true, 0, [1.0]):
                yield on_route(index, route, _misstated(name, stated, true, False))
    attempts = (
        list(_false_times(snapshot, draft, found, scale)) for scale in _scales(snapshot, draft)
    )
    fewest = next(attempts)
    for violations in attempts if fewest else ():
        fewest = min(fewest, violations, key=len)
    yield from fewest


def _scales(snapshot: Snapshot, draft: Draft) -> list[float]:
    if not draft.may_be_scaled:
        return [1.0]
    return [*([SECONDS_IN[snapshot.time_unit]] if snapshot.time_unit else []), *_POWERS_OF_TEN]


def _total_fits(snapshot: Snapshot, draft: Draft, found: Audit, name: str) -> bool:
    stated, routes = getattr(draft, f"stated_{name}"), found.routes.values()
    rates = [snapshot.vehicles[route.vehicle].type.distance_cost for route in routes]
    legs = sum(
        (len(route.visits) + 1) * max(rate, 1) for route, rate in zip(routes, rates, strict=True)
    )
    if not draft.may_be_scaled:
        return _fits(stated, getattr(found.report, name), 0, [1.0])
    if _fits(stated, getattr(found.report, name), legs, _POWERS_OF_TEN):
        return True
    if name == "cost" and draft.cost_may_be_travel_time:
        driving = sum(sum(_travel_times(snapshot, route)) for route in routes)
        return _fits(stated, driving, legs, _scales(snapshot, draft))
    return False


def _fits(stated: Figure, true: float, legs: float, scales: Sequence[float]) -> bool:
    """Whether the true figure, scaled and then rounded or cut, gives the stated one."""
    for scale in scales:
        if scale < 1 and stated.value < 1000 * stated.last_digit:
            continue  # So few digits would fit almost anything.
        step = stated.last_digit / scale
        # A tool that scales up to work in whole numbers rounds each leg on its own.
        leeway = legs * step / 2 if scale >= 60 or step < 0.005 else 0.0
        noise = 1e-9 * true
        if (
            -step / 2 - leeway - noise
            <= true - stated.value / scale
            <= max(step - 2 * noise, 0) + leeway + noise
        ):
            return math.isfinite(true)
    return False


def _misstated(name: str, stated: Figure, true: float, may_be_scaled: bool) -> Fault:
    scale = 1.0
    if may_be_scaled and stated.value > 0 and 0 < true < math.inf:
        scale = min(
            _POWERS_OF_TEN, key=lambda power: abs(math.log(stated.value) - math.log(power * true))
        )
    scaled = f" ({stated.value / scale:.12g} if scaled by {scale:g})" if scale != 1 else ""
    text = f"the file states the {name} {stated.value:.12g}{scaled}, but it is {true:.12g}"
    return Fault(ViolationKind.CLAIM, None, abs(stated.value / scale - true), text)


def _other_rounding(snapshot: Snapshot, draft: Draft, name: str) -> str:
    statement = snapshot.statement
    travel = statement.travel or Euclidean()
    if isinstance(travel, Euclidean) and not any(vehicle.travel for vehicle in statement.vehicles):
        for rounding in (other for other in ROUNDINGS if other != travel.rounding):
            other = Snapshot(attrs.evolve(statement, travel=Euclidean(travel.speed, rounding)))
            if _total_fits(other, draft, audit(other, draft), name):
                return f"; it fits rounding={rounding!r} (--rounding {rounding})"
    return ""


def _travel_times(snapshot: Snapshot, route: Route) -> list[float]:
    legs = snapshot.vehicles[route.vehicle].legs
    sites = [snapshot.site_of[id] for id in route_ids(route)]
    return [legs.leg(*pair)[1] for pair in pairwise(sites)]


def _false_times(
    snapshot: Snapshot, draft: Draft, found: Audit, scale: float
) -> Iterator[Violation]:
    for index, route in found.routes.items():
        stated = draft.routes[index].stated_times
        if (
            stated is not None
            and len(stated.visits) == len(route.visits)
            and route.distance < math.inf
        ):
            for fault in _impossible_times(snapshot, route, stated, scale):
                yield on_route(index, route, fault)


def _impossible_times(
    snapshot: Snapshot, route: Route, stated: StatedTimes, scale: float
) -> Iterator[Fault]:
    """Another tool may leave at another time, so a stated time is false only if it cannot be."""
    unit, vehicle = snapshot.time_unit, snapshot.vehicles[route.vehicle]
    slack = stated.last_digit / scale + 1e-11 * route.end_time

    def check(id: Id | None, event: str, time: float, possible: float, why: str) -> Iterator[Fault]:
        if abs(time - possible) > slack * (1 - 1e-9):
            text = (
                f"the file states that {event} at {format_time(time, unit)}, which is "
                f"{format_duration(abs(time - possible), unit)} {why}"
            )
            yield Fault(ViolationKind.CLAIM, id, abs(time - possible), text)

    too_soon = "sooner than it can"
    clock = stated.departure / scale
    yield from check(
        route.start_depot, "it leaves", clock, max(clock, vehicle.leaving[0]), too_soon
    )
    travels = _travel_times(snapshot, route)
    for visit, times, travel in zip(route.visits, stated.visits, travels, strict=False):
        stop = snapshot.stops[snapshot.site_of[visit.stop]]
        arrival, start = times.arrival / scale, times.start / scale
        serves = f"it serves {shown(stop.id)}"
        yield from check(
            stop.id, f"it reaches {shown(stop.id)}", arrival, max(arrival, clock + travel), too_soon
        )
        yield from check(stop.id, serves, start, max(start, arrival), "before it arrives")
        # A stop that no schedule reaches in time has its own violation already.
        if visit.start <= stop.windows[-1][1] + slack:
            allowed = (min(max(start, opens), closes) for opens, closes in stop.windows)
            nearest = min(allowed, key=lambda time, start=start: abs(time - start))  # type: ignore[misc]
            yield from check(stop.id, serves, start, nearest, "outside the window")
        clock = start + stop.service
    if stated.end is not None:
        end, soonest = stated.end / scale, clock + sum(travels[len(route.visits) :])
        yield from check(route.end_depot, "it ends", end, max(end, soonest), too_soon)
        if route.end_time <= vehicle.ending[1] + slack:
            yield from check(
                route.end_depot, "it ends", end, min(end, vehicle.ending[1]), "too late"
            )
