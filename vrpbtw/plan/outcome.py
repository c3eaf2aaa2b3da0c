"""A judged plan as plain records: all that the writers know of it."""

import enum

import attrs

from vrpbtw.model.routes import Route
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft
from vrpbtw.plan.reasons.unserved import Unserved
from vrpbtw.plan.report import Report
from vrpbtw.plan.stats import Stats


class Status(enum.StrEnum):
    """How good a plan is known to be."""

    OPTIMAL = "optimal"
    """Valid, and proved to be the cheapest."""
    FEASIBLE = "feasible"
    """Valid, with every required stop served."""
    INCOMPLETE = "incomplete"
    """Its routes keep every rule, but a required stop is unserved."""
    INVALID = "invalid"
    """It breaks a rule. Only an imported plan can."""


@attrs.frozen(kw_only=True, eq=False)
class Outcome:
    """The fields of a `Solution`, which explains them, without its methods."""

    status: Status
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    cost: float
    distance: float
    duration: float
    lower_bound: float | None = None
    proof_note: str | None = None
    stats: Stats = attrs.field(factory=Stats)
    snapshot: Snapshot
    draft: Draft
    report: Report
