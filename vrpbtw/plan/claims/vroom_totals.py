"""VROOM's travel time, distance and cost, for one route or for several together.

A route costs its vehicle's fixed cost, plus a rate on travel time (1 a second by default) and one
on distance and on task time (0 by default). Waiting and unassigned jobs cost nothing.
"""

import math
from collections.abc import Collection, Sequence
from itertools import product
from typing import Final, NamedTuple

from vrpbtw.basics.checks import Id
from vrpbtw.model.fleet import VehicleType
from vrpbtw.model.routes import Route
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.travel.matrix import Matrix
from vrpbtw.plan.claims.figures import inexact, legs_of, misstated
from vrpbtw.plan.rules.each_route import Fault
from vrpbtw.plan.stated import StatedFigures, StatedRoute
from vrpbtw.plan.vroom_names import has_vrooms_matrices, needs_vrooms_server

# Half a hundredth, of the twenty that the highest speed factor leaves.
_MOST_MISPRICED: Final = 0.025


class _Measure(NamedTuple):
    """A true figure, and how far VROOM's whole numbers may have moved it; in the problem's unit."""

    value: float
    leeway: float

    def allows(self, stated: float) -> bool:
        return abs(stated - self.value) <= self.leeway + 1e-9 * self.value


class Drive(NamedTuple):
    terms: VehicleType
    distance: _Measure
    driving: _Measure
    work: float
    priced: tuple[_Measure, ...]
    """The driving that VROOM may charge for."""
    is_rough: bool = False
    """Whether a speed factor may lie behind it, which a saved problem does not hold."""
    paid_rest: float = 0.0
    """VROOM pays for breaks as for tasks. Its own input has that in the fixed cost already."""


class Units(NamedTuple):
    """How many of the reply's units make one of the problem's."""

    distance: float
    time: float


def drive_of(snapshot: Snapshot, route: Route, stated: StatedFigures, units: Units) -> Drive:
    legs = legs_of(snapshot, route)

    def measure(parts: list[float], scale: float) -> _Measure:
        return _Measure(math.fsum(parts), inexact(parts, scale) / scale)

    terms = snapshot.vehicles[route.vehicle].type
    driving = measure([leg.duration for leg in legs], units.time)
    travel, priced = terms.travel or snapshot.statement.travel, [driving]
    shares = travel._provenance.priced_times if isinstance(travel, Matrix) else None
    if shares is not None:
        # VROOM had these very legs, and prices the travel time that it states, or a finer one.
        if stated.driving and driving.allows(stated.driving.value):
            priced = [_Measure(stated.driving.value, 0.0)]
        if terms.name in shares:
            priced.append(_Measure(driving.value * shares[terms.name], 0.0))
    rests = stated.times.rests if isinstance(stated, StatedRoute) and stated.times else ()
    is_vrooms_own = has_vrooms_matrices(snapshot) or needs_vrooms_server(snapshot)
    return Drive(
        terms,
        measure([leg.distance for leg in legs], units.distance),
        driving,
        math.fsum(visit.departure - visit.start for visit in route.visits),
        tuple(priced),
        shares is None and has_vrooms_matrices(snapshot),
        0.0 if is_vrooms_own else math.fsum(rest.duration for rest in rests) / units.time,
    )


def stated_drive(terms: VehicleType, stated: StatedFigures, units: Units) -> Drive | None:
    """A route by its own word, if that is enough for its cost."""
    if (
        stated.driving is None
        or terms.time_cost
        or terms.work_cost
        or (terms.distance_cost and not stated.distance)
    ):
        return None
    distance = stated.distance.value / units.distance if stated.distance else 0.0
    driving = _Measure(stated.driving.value / units.time, 1 / units.time)
    return Drive(terms, _Measure(distance, 0.0), driving, 0.0, (driving,))


def _total(measures: Sequence[_Measure]) -> _Measure:
    return _Measure(*(math.fsum(measure[part] for measure in measures) for part in (0, 1)))


def check_driving(stated: StatedFigures, drives: Sequence[Drive], units: Units) -> Fault | None:
    true = _total([drive.driving for drive in drives])
    if stated.driving is None or true.allows(stated.driving.value / units.time):
        return None
    return misstated("travel time", stated.driving, true.value, units.time)


def check_distance(
    stated: StatedFigures, drives: Sequence[Drive], units: Units
) -> Fault | str | None:
    true = _total([drive.distance for drive in drives])
    if stated.distance is None or true.allows(stated.distance.value / units.distance):
        return None
    is_time = all(drive.distance.value == drive.driving.value for drive in drives)
    others = [part for d in drives for part in (d.terms.fixed_cost, d.terms.work_cost * d.work)]
    as_cost = _Measure(true.value + math.fsum(others), true.leeway + inexact(others, 1))
    is_cost = stated.cost is not None and as_cost.allows(stated.cost.value)
    if drives and (is_time or is_cost):
        kind = "travel times" if is_time else "costs"
        return f"VROOM's distances were not checked: the problem's distances are its {kind}"
    return misstated("distance", stated.distance, true.value, units.distance)


def check_cost(
    stated: StatedFigures, drives: Sequence[Drive], units: Units, rated: Collection[Id]
) -> Fault | str | None:
    """`rated` are the vehicle types whose rates in VROOM are known."""
    if stated.cost is None:
        return None
    options = [_costs(drive, units) for drive in drives]
    totals = [_total(costs) for costs in zip(*options, strict=True)] or [_Measure(0, 0)]
    if any(total.allows(stated.cost.value) for total in totals):
        return None
    doubt = sum(d.terms.driving_cost * d.driving.value for d in drives if d.is_rough)
    if doubt and abs(stated.cost.value - totals[0].value) <= _MOST_MISPRICED * doubt:
        return (
            "VROOM's cost was checked only roughly: it prices a speed_factor more finely than a "
            "saved problem holds it; validate against VROOM's input"
        )
    if all(drive.terms.name in rated for drive in drives):
        why = " as VROOM counts: fixed costs, and rates on travel time and distance"
        why += " and tasks" * any(drive.terms.work_cost for drive in drives)
        return misstated("cost", stated.cost, totals[0].value, why=why)
    least = math.fsum(drive.terms.fixed_cost for drive in drives)
    if stated.cost.value < least:
        return misstated("cost", stated.cost, least, why=" in fixed costs alone")
    return (
        "VROOM's cost was not checked: it does not follow from VROOM's default rates, and the "
        "problem gives no others; state per_hour as driving_cost and per_km as distance_cost"
    )


def shows_rates(stated: StatedFigures, drive: Drive, units: Units) -> bool:
    """Whether a route tells its type's rates in VROOM, which always prices travel time."""
    terms = drive.terms
    if terms.driving_cost or terms.time_cost:
        return True
    if stated.cost is None:
        return terms.distance_cost == 1 and drive.distance.value == drive.driving.value
    return any(cost.allows(stated.cost.value) for cost in _costs(drive, units))


def _costs(drive: Drive, units: Units) -> list[_Measure]:
    """What VROOM may make of a route, the problem's own rates first.

    A rate that the problem leaves at our default may have been left at VROOM's, and a wage may
    have been paid on task time too, as `per_task_hour`.
    """
    terms = drive.terms
    time_rate = terms.driving_cost + terms.time_cost
    rates = product(
        (terms.distance_cost, 0.0 if terms.distance_cost == 1 else terms.distance_cost),
        (time_rate, time_rate or units.time),
        (terms.work_cost, terms.work_cost + terms.time_cost),
        drive.priced,
    )
    costs = []
    for per_distance, per_time, per_work, priced in rates:
        value, leeway = (
            per_distance * distance + per_time * driving
            for distance, driving in zip(drive.distance, priced, strict=True)
        )
        parts = (terms.fixed_cost, value, per_work * drive.work + terms.work_cost * drive.paid_rest)
        costs.append(_Measure(math.fsum(parts), leeway + inexact(parts, 1)))
    return costs
