"""The figures of VROOM's reply: seconds, metres, and its own cost.

A route costs its vehicle's fixed cost, plus a rate on travel time (1 a second by default) and one
on distance (0 by default). Waiting and unassigned jobs cost nothing.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Final, NamedTuple

from vrpbtw.model.fleet import VehicleType
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.times import SECONDS_IN
from vrpbtw.plan.audit import Audit, on_route
from vrpbtw.plan.claims.figures import (
    POWERS_OF_TEN,
    Finding,
    Leg,
    inexact,
    legs_of,
    misstated,
    nearest_scale,
    on_plan,
)
from vrpbtw.plan.claims.times import false_times
from vrpbtw.plan.draft import Draft
from vrpbtw.plan.route import Route
from vrpbtw.plan.route_rules import Fault
from vrpbtw.plan.stated import Figure, Stated

_METRES_IN_MILE: Final = 1609.344


class _Measure(NamedTuple):
    """A true figure, and how far VROOM's whole numbers may have moved it; in the problem's unit."""

    value: float
    leeway: float

    def allows(self, stated: float) -> bool:
        return abs(stated - self.value) <= self.leeway + 1e-9 * self.value


class _Drive(NamedTuple):
    terms: VehicleType
    distance: _Measure
    driving: _Measure
    work: float


class _Units(NamedTuple):
    """How many of the reply's units make one of the problem's."""

    distance: float
    time: float


def vroom_claims(snapshot: Snapshot, draft: Draft, found: Audit) -> Iterator[Finding]:
    # A plan with an unknown stop or no road has its violation, and no true figures.
    if found.report.distance == math.inf or any(
        len(route.visits) < len(route.stops) for route in found.routes.values()
    ):
        return
    legs = {index: legs_of(snapshot, route) for index, route in found.routes.items()}
    units = _units(snapshot, draft, [leg for route in legs.values() for leg in route])
    if snapshot.time_unit is None and units.time != 1:
        yield (
            f"the problem has no time_unit, and VROOM's travel time is about {units.time:g} times "
            "its own, so VROOM's times were read in that proportion"
        )
    drives = {i: _drive(snapshot, route, legs[i], units) for i, route in found.routes.items()}
    for check in (_check_driving, _check_distance, _check_cost):
        yield from _by_route_or_in_total(partial(check, units=units), draft, found, drives)
    yield from false_times(snapshot, draft, found, units.time)


def _units(snapshot: Snapshot, draft: Draft, legs: Sequence[Leg]) -> _Units:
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
        return _Units(metres, SECONDS_IN[snapshot.time_unit])
    return _Units(metres, measured(draft.stated.driving, driving, [*upwards, *SECONDS_IN.values()]))


def _drive(snapshot: Snapshot, route: Route, legs: Sequence[Leg], units: _Units) -> _Drive:
    def measure(parts: list[float], scale: float) -> _Measure:
        return _Measure(math.fsum(parts), inexact(parts, scale) / scale)

    return _Drive(
        snapshot.vehicles[route.vehicle].type,
        measure([leg.distance for leg in legs], units.distance),
        measure([leg.duration for leg in legs], units.time),
        math.fsum(visit.departure - visit.start for visit in route.visits),
    )


def _by_route_or_in_total(
    check: Callable[[Stated, Sequence[_Drive]], Fault | str | None],
    draft: Draft,
    found: Audit,
    drives: dict[int, _Drive],
) -> Iterator[Finding]:
    """The total is judged only if no route has told of the same fault or doubt."""
    outcomes = {i: check(draft.routes[i].stated, [drive]) for i, drive in drives.items()}
    for index, outcome in outcomes.items():
        if isinstance(outcome, Fault):
            yield on_route(index, found.routes[index], outcome)
    yield from {outcome: None for outcome in outcomes.values() if isinstance(outcome, str)}
    if not any(outcomes.values()) and (total := check(draft.stated, list(drives.values()))):
        yield total if isinstance(total, str) else on_plan(total)


def _total(measures: Sequence[_Measure]) -> _Measure:
    return _Measure(*(math.fsum(measure[part] for measure in measures) for part in (0, 1)))


def _check_driving(stated: Stated, drives: Sequence[_Drive], units: _Units) -> Fault | None:
    true = _total([drive.driving for drive in drives])
    if stated.driving is None or true.allows(stated.driving.value / units.time):
        return None
    return misstated("travel time", stated.driving, true.value, units.time)


def _check_distance(stated: Stated, drives: Sequence[_Drive], units: _Units) -> Fault | str | None:
    true = _total([drive.distance for drive in drives])
    if stated.distance is None or true.allows(stated.distance.value / units.distance):
        return None
    is_time = all(drive.distance.value == drive.driving.value for drive in drives)
    fixed = math.fsum(drive.terms.fixed_cost for drive in drives)
    is_cost = stated.cost is not None and true.allows(stated.cost.value - fixed)
    if drives and (is_time or is_cost):
        kind = "travel times" if is_time else "costs"
        return f"VROOM's distances were not checked: the problem's distances are its {kind}"
    return misstated("distance", stated.distance, true.value, units.distance)


def _check_cost(stated: Stated, drives: Sequence[_Drive], units: _Units) -> Fault | str | None:
    if stated.cost is None:
        return None
    options = [_costs(drive, units) for drive in drives]
    # The routes' own costs, which fit, and their sum say more than one formula for all could.
    totals = [_total(costs) for costs in zip(*options, strict=True)] or [_Measure(0, 0)]
    if any(total.allows(stated.cost.value) for total in totals):
        return None
    if all(map(_has_rates, drives)):
        why = " as VROOM counts: fixed costs, and rates on travel time and distance"
        return misstated("cost", stated.cost, totals[0].value, why=why)
    least = math.fsum(drive.terms.fixed_cost for drive in drives)
    if stated.cost.value < least:
        return misstated("cost", stated.cost, least, why=" in fixed costs alone")
    return (
        "VROOM's cost was not checked: it does not follow from VROOM's default rates, and the "
        "problem gives no others; state per_hour as driving_cost and per_km as distance_cost"
    )


def _has_rates(drive: _Drive) -> bool:
    """Whether the problem prices travel time, as VROOM always does."""
    terms = drive.terms
    is_time = terms.distance_cost == 1 and drive.distance.value == drive.driving.value
    return bool(terms.driving_cost or terms.time_cost or is_time)


def _costs(drive: _Drive, units: _Units) -> list[_Measure]:
    """What VROOM may make of a route, the problem's own rates first.

    A rate that the problem leaves at our default may have been left at VROOM's, and a wage may
    have been paid on task time too, as `per_task_hour`.
    """
    terms = drive.terms
    time_rate = terms.driving_cost + terms.time_cost
    rates = product(
        (terms.distance_cost, 0.0 if terms.distance_cost == 1 else terms.distance_cost),
        (time_rate, time_rate or units.time),
        (0.0, terms.time_cost),
    )
    costs = []
    for per_distance, per_time, per_work in rates:
        value, leeway = (
            per_distance * distance + per_time * driving
            for distance, driving in zip(drive.distance, drive.driving, strict=True)
        )
        parts = (terms.fixed_cost, value, per_work * drive.work)
        costs.append(_Measure(math.fsum(parts), leeway + inexact(parts, 1)))
    return costs
