"""The figures of our own JSON, which are in the problem's units and exact."""

from collections.abc import Iterator

from vrpbtw.model.routes import Route
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.audit import Audit, on_route
from vrpbtw.plan.claims.figures import fits, misstated, on_plan
from vrpbtw.plan.claims.times import false_times
from vrpbtw.plan.draft import Draft
from vrpbtw.plan.report import Report, Violation
from vrpbtw.plan.rules.each_route import Fault
from vrpbtw.plan.stated import StatedFigures


def own_claims(snapshot: Snapshot, draft: Draft, found: Audit) -> Iterator[Violation]:
    yield from map(on_plan, _false_figures(draft.stated, found.report))
    for index, route in found.routes.items():
        for fault in _false_figures(draft.routes[index].stated, route):
            yield on_route(index, route, fault)
    yield from false_times(snapshot, draft, found, scale=1.0)


def _false_figures(stated: StatedFigures, true: Report | Route) -> Iterator[Fault]:
    for name in ("cost", "distance", "duration"):
        figure = getattr(stated, name)
        if figure is not None and not fits(figure, getattr(true, name)):
            yield misstated(name, figure, getattr(true, name))
