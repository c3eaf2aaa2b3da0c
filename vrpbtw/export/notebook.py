"""A plan's view in a notebook."""

from vrpbtw.export.facts import required_first
from vrpbtw.export.wording import faults_of, headline, notes_of, summary_of
from vrpbtw.model.notebook import excerpt, notebook_view
from vrpbtw.model.units import units_of
from vrpbtw.plan.outcome import Outcome


def plan_view(outcome: Outcome) -> str:
    units = units_of(outcome.snapshot.statement)
    routes = excerpt(
        [summary_of(outcome.snapshot, route, units) for route in outcome.routes],
        route=lambda route: route.name,
        vehicle=lambda route: route.crew,
        stops=lambda route: route.stops,
        hours=lambda route: route.hours,
        duration=lambda route: route.duration,
        distance=lambda route: route.distance,
        full=lambda route: route.fullness,
        remarks=lambda route: ", ".join(route.remarks),
    )
    unserved = excerpt(
        required_first(outcome), unserved=lambda entry: entry.stop, why=lambda entry: entry.message
    )
    violations = excerpt(faults_of(outcome), violation=lambda found: found.kind, what=str)
    return notebook_view(
        headline(outcome, units), violations, unserved, routes, notes=notes_of(outcome)
    )
