"""Judging a draft: its schedule, its violations and its status."""

from collections.abc import Mapping

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.audit import Audit, audit
from vrpbtw.plan.claims.other_legs import report_on
from vrpbtw.plan.draft import Draft
from vrpbtw.plan.outcome import Outcome, Status
from vrpbtw.plan.reasons.unserved import Reason, Unserved
from vrpbtw.plan.report import ViolationKind


def judge(snapshot: Snapshot, draft: Draft) -> Audit:
    found = audit(snapshot, draft)
    return Audit(found.routes, report_on(snapshot, draft, found))


def outcome_of(
    snapshot: Snapshot, draft: Draft, reasons: Mapping[Id, Unserved] | None = None
) -> Outcome:
    """Schedule and judge a draft. `reasons` says why stops were left out, where that is known."""
    draft = attrs.evolve(draft, routes=tuple(route for route in draft.routes if route.stops))
    routes, report = judge(snapshot, draft)
    broken = {violation.kind for violation in report.violations}
    if broken - {ViolationKind.MISSING}:
        status = Status.INVALID
    else:
        status = Status.INCOMPLETE if broken else Status.FEASIBLE
    served = snapshot.served_by(routes.values())
    unserved = tuple(
        (reasons or {}).get(stop.id)
        or Unserved(stop.id, Reason.NOT_IN_PLAN, f"{stop} is on no route of the plan")
        for stop in (snapshot.stops[site] for site in snapshot.left_out(served))
    )
    return Outcome(
        status=status,
        routes=tuple(routes.values()),
        unserved=unserved,
        cost=report.cost,
        distance=report.distance,
        duration=report.duration,
        snapshot=snapshot,
        draft=draft,
        report=report,
    )
