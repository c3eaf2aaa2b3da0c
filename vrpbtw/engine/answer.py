"""From the best plan to a `Solution`, with a reason for each stop that is left out."""

import math
import warnings
from collections import Counter

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import ModelError
from vrpbtw.engine.filling import complete
from vrpbtw.engine.locks import lock_error
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.reasons import why_left_out
from vrpbtw.engine.tours import Plan, Tours
from vrpbtw.model.routes import calls_of
from vrpbtw.plan.draft import as_draft
from vrpbtw.plan.report import ViolationKind
from vrpbtw.solution import Solution, Status, solution_from_draft


def answer(prepared: Prepared, tours: Tours) -> Solution:
    """The validator has the last word on every route."""
    tours, added_costs = _with_all_that_fits(prepared, tours)
    solution = judged(prepared, prepared.packed.routes(tours), added_costs)
    if solution.status is not Status.INVALID:
        return solution
    snapshot, violations = prepared.packed.snapshot, solution.validate().violations
    at_fault = {violation.route for violation in violations}
    kept = (route for at, route in enumerate(solution.routes) if at not in at_fault)
    routes = [(route.vehicle, calls_of(route)) for route in kept]
    served = {id for _, ids in routes for id in ids}
    for lock in snapshot.locks:
        if lock.stops[0] not in served:
            for fault in prepared.lock_faults[lock]:
                raise lock_error(lock, fault)
            routes.append((lock.vehicle, list(lock.stops)))
    # The way through the arrays brings back the fixed part of a route that was dropped.
    mended = judged(prepared, prepared.packed.routes(prepared.packed.tours(routes)), added_costs)
    if mended.status is Status.INVALID:
        raise ModelError(
            f"no valid plan was found for what is locked or under way: {_first_fault(mended)}; "
            "loosen the rules of that route, so that it can end"
        )
    warnings.warn(
        "the search made a route that the validator rejects, so it was dropped: "
        f"{_first_fault(solution)}; please report this, with the problem",
        RuntimeWarning,
        stacklevel=4,
    )
    return mended


def _first_fault(solution: Solution) -> str:
    faults = solution.validate().violations
    return next(fault.message for fault in faults if fault.kind is not ViolationKind.MISSING)


def judged(
    prepared: Prepared, routes: list[tuple[Id, list[Id]]], added_costs: dict[Id, float]
) -> Solution:
    """`added_costs` says what serving each left-out stop would add, where there is room for it."""
    snapshot = prepared.packed.snapshot
    type_place = {name: place for place, name in enumerate(snapshot.vehicles)}
    routes = sorted(routes, key=lambda route: (type_place[route[0]], snapshot.site_of[route[1][0]]))
    served = Counter(id for _, ids in routes for id in ids) - snapshot.failed
    reasons = {
        stop.id: prepared.impossible.get(stop.id)
        or why_left_out(snapshot, stop, added_costs.get(stop.id, math.inf))
        for stop in (snapshot.stops[site] for site in snapshot.left_out(served))
    }
    return solution_from_draft(snapshot, as_draft(snapshot, routes), reasons)


def shortfall(solution: Solution) -> tuple[int, float]:
    """The required stops left out, and the cost: the lower, the better the plan."""
    served = solution._snapshot.served_by(solution.routes)
    return solution._snapshot.required_left_out(served), solution.cost


def tried_once_more(prepared: Prepared, tours: Tours) -> tuple[Plan, dict[Id, float]]:
    """The plan after trying to insert each stop that is left out, and what each would add."""
    plan, added_costs = complete(prepared.instance, prepared.whole(tours))
    return plan, dict(zip(prepared.packed.index_of, added_costs.tolist(), strict=False))


def _with_all_that_fits(prepared: Prepared, tours: Tours) -> tuple[Tours, dict[Id, float]]:
    """Insert what still fits, so that "no room" and "cheaper to skip" are true of this plan."""
    while len(tours.stops) < len(prepared.members):
        plan, added_costs = tried_once_more(prepared, tours)
        if len(plan.tours.stops) <= len(tours.stops):
            return tours, added_costs
        tours = plan.tours
    return tours, {}
