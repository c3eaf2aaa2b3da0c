"""Telling apart the vehicles that share an id, of which VROOM's reply gives only that id."""

from collections.abc import Sequence

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, DraftRoute
from vrpbtw.plan.rules.assignment import Fit, assign_vehicles
from vrpbtw.plan.stated import Convention, StatedPlan
from vrpbtw.plan.verdict import judge


def with_own_vehicles(
    snapshot: Snapshot, routes: Sequence[DraftRoute], candidates: Sequence[Sequence[Id]]
) -> tuple[DraftRoute, ...]:
    """Each route gets one of its candidates, so that most rules and stated figures hold."""

    def fit(route: DraftRoute, name: Id, rank: int) -> Fit:
        alone = Draft((attrs.evolve(route, vehicle=name),), StatedPlan(convention=Convention.VROOM))
        violations = judge(snapshot, alone).report.violations
        return Fit(sum(violation.route == 0 for violation in violations), rank)

    if all(len(names) < 2 for names in candidates):
        return tuple(
            attrs.evolve(route, vehicle=names[0]) if names else route
            for route, names in zip(routes, candidates, strict=True)
        )
    fits = {
        index: {name: fit(route, name, rank) for rank, name in enumerate(names)}
        for index, (route, names) in enumerate(zip(routes, candidates, strict=True))
        if names and route.stops
    }
    chosen = dict(zip(fits, assign_vehicles(snapshot, list(fits.values())), strict=True))
    return tuple(
        attrs.evolve(route, vehicle=chosen.get(index, route.vehicle))
        for index, route in enumerate(routes)
    )
