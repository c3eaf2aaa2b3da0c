"""From the best plan to a `Solution`, with a reason for each stop that is left out."""

import math

from vrpbtw.engine.filling import complete
from vrpbtw.engine.locks import lock_error
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Plan, Tours
from vrpbtw.model.amounts import format_amount, format_number
from vrpbtw.model.checks import Id
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.times import ALWAYS, format_time
from vrpbtw.plan.draft import as_draft
from vrpbtw.plan.solution import Solution, Status, solution_from_draft
from vrpbtw.plan.unserved import Reason, Unserved


def answer(prepared: Prepared, tours: Tours) -> Solution:
    """The validator has the last word on every route."""
    tours, added_costs = _with_all_that_fits(prepared, tours)
    solution = judged(prepared, prepared.packed.routes(tours), added_costs)
    if solution.status is not Status.INVALID:
        return solution
    snapshot = prepared.packed.snapshot
    at_fault = {violation.route for violation in solution.validate().violations}
    routes = [
        (r.vehicle, list(r.stops)) for at, r in enumerate(solution.routes) if at not in at_fault
    ]
    served = {id for _, ids in routes for id in ids}
    for lock in snapshot.statement.locks:
        if lock.stops[0] not in served:
            for fault in prepared.lock_faults[lock]:
                raise lock_error(lock, fault)
            routes.append((lock.vehicle, list(lock.stops)))
    return judged(prepared, routes, added_costs)


def judged(
    prepared: Prepared, routes: list[tuple[Id, list[Id]]], added_costs: dict[Id, float]
) -> Solution:
    """`added_costs` says what serving each left-out stop would add, where there is room for it."""
    snapshot = prepared.packed.snapshot
    type_place = {name: place for place, name in enumerate(snapshot.vehicles)}
    routes = sorted(routes, key=lambda route: (type_place[route[0]], snapshot.site_of[route[1][0]]))
    served = {id for _, ids in routes for id in ids}
    reasons = {
        stop.id: prepared.impossible.get(stop.id)
        or _why_left_out(snapshot, stop, added_costs.get(stop.id, math.inf))
        for stop in snapshot.stops
        if stop.id not in served
    }
    return solution_from_draft(snapshot, as_draft(snapshot, routes), reasons)


def shortfall(solution: Solution) -> tuple[int, float]:
    """The required stops left out, and the cost: the lower, the better the plan."""
    snapshot = solution._snapshot
    left_out = (snapshot.stops[snapshot.site_of[entry.stop]] for entry in solution.unserved)
    return sum(stop.penalty is None for stop in left_out), solution.cost


def tried_once_more(prepared: Prepared, tours: Tours) -> tuple[Plan, dict[Id, float]]:
    """The plan after trying to insert each stop that is left out, and what each would add."""
    plan, added_costs = complete(prepared.instance, prepared.whole(tours))
    return plan, dict(zip(prepared.packed.index_of, added_costs.tolist(), strict=True))


def _with_all_that_fits(prepared: Prepared, tours: Tours) -> tuple[Tours, dict[Id, float]]:
    """Insert what still fits, so that "no room" and "cheaper to skip" are true of this plan."""
    while len(tours.stops) < len(prepared.members):
        plan, added_costs = tried_once_more(prepared, tours)
        if len(plan.tours.stops) <= len(tours.stops):
            return tours, added_costs
        tours = plan.tours
    return tours, {}


def _why_left_out(snapshot: Snapshot, stop: Stop, added_cost: float) -> Unserved:
    if stop.penalty is not None and added_cost < math.inf:
        text = (
            f"{stop} is cheaper to skip: its penalty is {format_number(stop.penalty)}, "
            f"and serving it would add {format_number(added_cost)}"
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
