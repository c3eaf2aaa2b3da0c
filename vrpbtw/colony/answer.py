"""From the colony's best plan to a `Solution`, with a reason for each stop that is left out."""

import math

from vrpbtw.colony.field import Field
from vrpbtw.colony.locks import lock_error, lock_faults
from vrpbtw.colony.patches import complete
from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.model.amounts import format_amount, format_number
from vrpbtw.model.checks import Id
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.times import ALWAYS, format_time
from vrpbtw.plan.draft import as_draft
from vrpbtw.plan.solution import Solution, Status, solution_from_draft
from vrpbtw.plan.unserved import Reason, Unserved


def answer(field: Field, tours: Tours) -> Solution:
    """The validator has the last word on every route."""
    tours, quotes = _with_all_that_fits(field, tours)
    solution = judged(field, field.packed.routes(tours), quotes)
    if solution.status is not Status.INVALID:
        return solution
    snapshot = field.packed.snapshot
    at_fault = {violation.route for violation in solution.validate().violations}
    routes = [
        (r.vehicle, list(r.stops)) for at, r in enumerate(solution.routes) if at not in at_fault
    ]
    served = {id for _, ids in routes for id in ids}
    for lock in snapshot.statement.locks:
        if lock.stops[0] not in served:
            for fault in lock_faults(snapshot, lock):
                raise lock_error(lock, fault)
            routes.append((lock.vehicle, list(lock.stops)))
    return judged(field, routes, quotes)


def judged(field: Field, routes: list[tuple[Id, list[Id]]], quotes: dict[Id, float]) -> Solution:
    """`quotes` says what serving each left-out stop would add, where there is room for it."""
    snapshot = field.packed.snapshot
    type_place = {name: place for place, name in enumerate(snapshot.vehicles)}
    routes = sorted(routes, key=lambda route: (type_place[route[0]], snapshot.site_of[route[1][0]]))
    served = {id for _, ids in routes for id in ids}
    reasons = {
        stop.id: field.impossible.get(stop.id)
        or _why_left_out(snapshot, stop, quotes.get(stop.id, math.inf))
        for stop in snapshot.stops
        if stop.id not in served
    }
    return solution_from_draft(snapshot, as_draft(snapshot, routes), reasons)


def shortfall(solution: Solution) -> tuple[int, float]:
    """The required stops left out, and the cost: the lower, the better the plan."""
    snapshot = solution._snapshot
    left_out = (snapshot.stops[snapshot.site_of[entry.stop]] for entry in solution.unserved)
    return sum(stop.penalty is None for stop in left_out), solution.cost


def tried_once_more(field: Field, tours: Tours) -> tuple[Plan, dict[Id, float]]:
    """The plan after trying to insert each stop that is left out, and what each would add."""
    plan, quotes = complete(field.instance, field.whole(tours))
    return plan, dict(zip(field.packed.index_of, quotes.tolist(), strict=True))


def _with_all_that_fits(field: Field, tours: Tours) -> tuple[Tours, dict[Id, float]]:
    """Insert what still fits, so that "no room" and "cheaper to skip" are true of this plan."""
    while len(tours.stops) < len(field.members):
        plan, quotes = tried_once_more(field, tours)
        if len(plan.tours.stops) <= len(tours.stops):
            return tours, quotes
        tours = plan.tours
    return tours, {}


def _why_left_out(snapshot: Snapshot, stop: Stop, quote: float) -> Unserved:
    if stop.penalty is not None and quote < math.inf:
        text = (
            f"{stop} is cheaper to skip: its penalty is {format_number(stop.penalty)}, "
            f"and serving it would add {format_number(quote)}"
        )
        return Unserved(stop.id, Reason.CHEAPER_TO_SKIP, text)
    needs = [f"demand {format_amount(stop.demand)}"] if stop.demand else []
    if stop.windows != (ALWAYS,):
        opens, closes = (
            format_time(time, snapshot.time_unit)
            for time in (stop.windows[0][0], stop.windows[-1][1])
        )
        needs.append(
            f"open {opens} to {closes}" if stop.windows[-1][1] < math.inf else f"open from {opens}"
        )
    counts = [v.type.count for v in snapshot.vehicles.values() if v.may_serve(stop)]
    if None in counts:
        outlook = "it cannot have a route of its own, and fits on no other route that was found"
    else:
        total = sum(count or 0 for count in counts)
        outlook = (
            f"no room was found on the {total} vehicle{'s' * (total != 1)} that may serve it; "
            "add a vehicle, or search longer"
        )
    terms = f" ({', '.join(needs)})" if needs else ""
    return Unserved(stop.id, Reason.NO_ROOM, f"{stop}{terms} is left out: {outlook}")
