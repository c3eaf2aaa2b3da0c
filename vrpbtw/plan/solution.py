"""The typed answer, and validation of any plan."""

from __future__ import annotations

import enum
from collections.abc import Mapping

import attrs

from vrpbtw.model.checks import Id
from vrpbtw.model.problem import Problem, snapshot_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.audit import audit
from vrpbtw.plan.draft import Draft, RoutesLike, as_draft
from vrpbtw.plan.report import Report, ViolationKind
from vrpbtw.plan.route import Route
from vrpbtw.plan.stats import Stats
from vrpbtw.plan.table import format_solution
from vrpbtw.plan.unserved import Reason, Unserved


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


@attrs.frozen(kw_only=True, repr=False)
class Solution:
    """A plan with its schedule. Get one from `solve`, `from_routes` or `read_solution`.

    It holds a frozen copy of its problem, so later edits to the problem do not change it.

    Attributes:
        status: How good it is known to be.
        routes: The routes that have stops.
        unserved: The stops on no route, each with its reason.
        cost: The routes' costs plus the penalties of skipped stops.
        distance: The routes' total distance.
        duration: The routes' total duration.
        lower_bound: A cost that no valid plan can beat, if `prove` found one.
        proof_note: A sentence from `prove` on what it showed, or why it got no further.
        stats: What the search did.
    """

    status: Status
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    cost: float
    distance: float
    duration: float
    lower_bound: float | None = None
    proof_note: str | None = attrs.field(default=None, eq=False)
    stats: Stats = attrs.field(factory=Stats, eq=False)
    _snapshot: Snapshot = attrs.field(eq=False)
    _draft: Draft = attrs.field(eq=False)

    @classmethod
    def from_routes(cls, problem: Problem, routes: RoutesLike) -> Solution:
        """Schedule a plan made elsewhere. If it breaks rules, `status` and `validate` say so.

        Args:
            problem: What the plan is for.
            routes: `[[id, ...], ...]` or `[(vehicle type, [id, ...]), ...]`. A list may have its
                depots at the ends. Routes that name no type get those that make the plan valid,
                if any do, at the least cost.
        """
        snapshot = snapshot_of(problem)
        return solution_from_draft(snapshot, as_draft(snapshot, routes))

    @property
    def problem(self) -> Problem:
        """A copy of the problem as it was when this plan was made."""
        problem = Problem._from_statement(self._snapshot.statement)
        problem._frozen = self._snapshot
        return problem

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of it: 0.008 is 0.8%.

        It is `(cost - lower_bound) / lower_bound`, or None without a bound above 0.
        """
        if self.status is Status.OPTIMAL:
            return 0.0
        if not self.lower_bound or self.status is not Status.FEASIBLE:
            return None
        return max(self.cost - self.lower_bound, 0.0) / self.lower_bound

    def validate(self) -> Report:
        """Check the plan afresh against its problem."""
        return validate(self.problem, self)

    def __str__(self) -> str:
        return format_solution(self)

    def __repr__(self) -> str:
        return (
            f"<Solution {self.status}: cost={self.cost:g}, routes={len(self.routes)}, "
            f"unserved={len(self.unserved)}>"
        )


def validate(problem: Problem, routes_or_solution: Solution | RoutesLike) -> Report:
    """Check any plan, recomputing everything from the problem. A bad plan is never an exception.

    Args:
        problem: The rules to check against.
        routes_or_solution: A `Solution`, or routes as `Solution.from_routes` takes them.
    """
    snapshot = snapshot_of(problem)
    return audit(snapshot, draft_of(snapshot, routes_or_solution)).report


def draft_of(snapshot: Snapshot, plan: Solution | RoutesLike) -> Draft:
    return plan._draft if isinstance(plan, Solution) else as_draft(snapshot, plan)


def solution_from_draft(
    snapshot: Snapshot, draft: Draft, reasons: Mapping[Id, Unserved] | None = None
) -> Solution:
    """Schedule and judge a draft. `reasons` says why stops were left out, where that is known."""
    draft = attrs.evolve(draft, routes=tuple(route for route in draft.routes if route.stops))
    routes, report = audit(snapshot, draft)
    broken = {violation.kind for violation in report.violations}
    if broken - {ViolationKind.MISSING}:
        status = Status.INVALID
    else:
        status = Status.INCOMPLETE if broken else Status.FEASIBLE
    served = {id for route in routes.values() for id in route.stops}
    unserved = tuple(
        (reasons or {}).get(stop.id)
        or Unserved(stop.id, Reason.NOT_IN_PLAN, f"{stop} is on no route of the plan")
        for stop in snapshot.stops
        if stop.id not in served
    )
    return Solution(
        status=status,
        routes=tuple(routes.values()),
        unserved=unserved,
        cost=report.cost,
        distance=report.distance,
        duration=report.duration,
        snapshot=snapshot,
        draft=draft,
    )
