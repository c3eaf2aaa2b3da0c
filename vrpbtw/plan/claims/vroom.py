"""The figures of VROOM's reply, which are in seconds, in metres and by its own cost."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Final

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import shown
from vrpbtw.basics.times import SECONDS_IN
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.audit import Audit, on_route
from vrpbtw.plan.claims.figures import (
    POWERS_OF_TEN,
    Finding,
    Leg,
    legs_of,
    misstated,
    nearest_scale,
    on_plan,
)
from vrpbtw.plan.claims.times import false_times
from vrpbtw.plan.claims.vroom_totals import (
    Units,
    check_cost,
    check_distance,
    check_driving,
    drive_of,
    shows_rates,
    stated_drive,
)
from vrpbtw.plan.draft import Draft
from vrpbtw.plan.report import Violation, ViolationKind
from vrpbtw.plan.rules.each_route import Fault, route_faults
from vrpbtw.plan.stated import Figure, StatedPlan
from vrpbtw.plan.timing.schedule import schedule_route

_METRES_IN_MILE: Final = 1609.344


def vroom_claims(snapshot: Snapshot, draft: Draft, found: Audit) -> Iterator[Finding]:
    # A plan with an unknown stop or no road has its violation, and no true figures.
    if found.report.distance == math.inf or any(
        len(route.visits) < len(route.stops) for route in found.routes.values()
    ):
        return
    legs = [leg for route in found.routes.values() for leg in legs_of(snapshot, route)]
    units = _units(snapshot, draft, legs)
    if snapshot.time_unit is None and units.time != 1:
        yield (
            f"the problem has no time_unit, and VROOM's travel time is about {units.time:g} times "
            "its own, so VROOM's times were read in that proportion"
        )
    findings = list(_findings(snapshot, draft, found, units))
    doubted = {finding.route for finding in findings if isinstance(finding, Violation)}
    excused = set()
    for index, route in found.routes.items():
        is_open = index in doubted and draft.routes[index].vehicle is None
        if is_open and (name := _other_type(snapshot, draft, found, index, units)) is not None:
            excused.add(index)
            yield (
                f"the figures of route {shown(route.name)} fit vehicle type {shown(name)}, "
                f"not {shown(route.vehicle)}; name the type in VROOM's 'description'"
            )
    yield from (f for f in findings if isinstance(f, str) or f.route not in excused)


def vroom_claims_by_its_own_travel(
    snapshot: Snapshot, draft: Draft, found: Audit
) -> Iterator[Violation]:
    """Where its travel is unknown, a reply must still agree with itself and keep the limits."""
    units = Units(1.0, SECONDS_IN[snapshot.time_unit or "seconds"])
    for index, route in found.routes.items():
        stated, terms = draft.routes[index].stated, snapshot.vehicles[route.vehicle].type
        if draft.routes[index].vehicle is None and len(snapshot.vehicles) > 1:
            continue
        for name, scale in (("distance", units.distance), ("driving", units.time)):
            figure, most = getattr(stated, name), getattr(terms, f"max_{name}")
            if figure and most is not None and (excess := figure.value - most * scale) >= 1:
                text = f"its stated {name}, {figure.value:.12g}, is {excess:.12g} over max_{name}"
                yield on_route(index, route, Fault(ViolationKind(name), None, excess / scale, text))
        drive = stated_drive(terms, stated, units) if terms.driving_cost else None
        if drive and isinstance(fault := check_cost(stated, [drive], units, [terms.name]), Fault):
            yield on_route(index, route, fault)
    for name, label in (("distance", "distance"), ("driving", "travel time")):
        total, parts = getattr(draft.stated, name), [getattr(r.stated, name) for r in draft.routes]
        if total and all(parts) and abs(total.value - (added := sum(p.value for p in parts))) >= 1:
            yield on_plan(misstated(label, total, added, why=" by its own routes"))


def _units(snapshot: Snapshot, draft: Draft, legs: Sequence[Leg]) -> Units:
    """Where the problem names no unit, one total settles it for all of the reply's figures."""

    def measured(stated: Figure | None, true: float, units: Sequence[float]) -> float:
        scale = nearest_scale(stated.value, true, units) if stated else 1.0
        is_near = stated and abs(stated.value - true * scale) <= len(legs) + 0.01 * stated.value
        return scale if is_near else 1.0

    upwards = [power for power in POWERS_OF_TEN if power >= 1]
    distance, driving = (math.fsum(leg[part] for leg in legs) for part in (0, 1))
    metres = (snapshot.statement.travel and snapshot.statement.travel._metres) or measured(
        draft.stated.distance, distance, [*upwards, _METRES_IN_MILE]
    )
    if snapshot.time_unit:
        return Units(metres, SECONDS_IN[snapshot.time_unit])
    return Units(metres, measured(draft.stated.driving, driving, [*upwards, *SECONDS_IN.values()]))


def _findings(snapshot: Snapshot, draft: Draft, found: Audit, units: Units) -> Iterator[Finding]:
    routes = [
        (index, given.stated, drive_of(snapshot, found.routes[index], given.stated, units))
        for index, given in enumerate(draft.routes)
        if index in found.routes
    ]
    rated = {
        drive.terms.name
        for index, stated, drive in routes
        # Where we chose the types, a total alone cannot show whether we chose as VROOM did.
        if (stated.cost or draft.routes[index].vehicle is not None or len(snapshot.vehicles) == 1)
        and shows_rates(stated, drive, units)
    }
    checks = (check_driving, check_distance, partial(check_cost, rated=rated))
    for check in checks:
        outcomes = {index: check(stated, [drive], units) for index, stated, drive in routes}
        for index, outcome in outcomes.items():
            if isinstance(outcome, Fault):
                yield on_route(index, found.routes[index], outcome)
        yield from {outcome: None for outcome in outcomes.values() if isinstance(outcome, str)}
        # The total is judged only if no route has told of the same fault or doubt.
        drives = [drive for _, _, drive in routes]
        if not any(outcomes.values()) and (total := check(draft.stated, drives, units)):
            yield total if isinstance(total, str) else on_plan(total)
    yield from false_times(snapshot, draft, found, units.time)


def _other_type(
    snapshot: Snapshot, draft: Draft, found: Audit, index: int, units: Units
) -> Id | None:
    """A type beside the one we chose that could drive a route just as the reply describes it."""
    given, alone = draft.routes[index], attrs.evolve(draft, stated=StatedPlan())
    report = attrs.evolve(found.report, violations=())
    for name, vehicle in snapshot.vehicles.items():
        if name != found.routes[index].vehicle:
            route = schedule_route(snapshot, vehicle, given.stops, given.name)
            findings = _findings(snapshot, alone, Audit({index: route}, report), units)
            if not any(route_faults(snapshot, vehicle, route)) and not any(
                isinstance(f, Violation) for f in findings
            ):
                return name
    return None
