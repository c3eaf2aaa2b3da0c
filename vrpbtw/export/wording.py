"""The phrases that the printed plan, the pages and the workbook share."""

from collections import defaultdict
from typing import Final, NamedTuple

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.tolerance import exceeds
from vrpbtw.export.facts import load_shares, served_count
from vrpbtw.export.naming import crew_of
from vrpbtw.model.own_rules import COST_PARTS
from vrpbtw.model.routes import Route, Visit
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.units import Units, counted
from vrpbtw.plan.outcome import Outcome
from vrpbtw.plan.report import Violation, ViolationKind

_SELF_EVIDENT: Final = frozenset(COST_PARTS) - {"work", "vehicle", "balance"}


class RouteSummary(NamedTuple):
    name: str
    crew: str
    stops: int
    hours: str
    duration: str
    distance: str
    fullness: str
    """The share of the vehicle that its greatest load takes; nothing if it has no limit."""
    is_overloaded: bool
    remarks: list[str]


def headline(outcome: Outcome, units: Units) -> str:
    return (
        f"{title_of(outcome, units)}: {outcome.status}, "
        f"{served_of_all(outcome)} stops "
        f"on {counted(len(outcome.routes), 'route')}, "
        f"cost {format_number(outcome.cost)}, distance {units.distance(outcome.distance)}"
    )


def served_of_all(outcome: Outcome) -> str:
    """`38 of 40`, without the stops that were passed over for another."""
    served = served_count(outcome)
    return f"{served} of {served + len(outcome.unserved)}"


def cost_parts(outcome: Outcome) -> str | None:
    """Where the cost has a part that the routes' distances and hours would not explain."""
    costs = outcome.report.costs
    if costs.keys() <= _SELF_EVIDENT:
        return None
    return f"cost: {', '.join(f'{name} {format_number(cost)}' for name, cost in costs.items())}"


def title_of(outcome: Outcome, units: Units) -> str:
    """`Depot north, Mon 21 Dec 2026, as of 11:00`."""
    now = outcome.snapshot.now
    as_of = "" if now is None else f"as of {units.clock(now)}"
    return ", ".join(filter(None, (outcome.snapshot.statement.name or "plan", units.date, as_of)))


def summary_of(snapshot: Snapshot, route: Route, units: Units) -> RouteSummary:
    shares = load_shares(snapshot, route)
    done = sum(visit.state == "done" for visit in route.visits)
    late = sum(visit.late > 0 for visit in route.visits)
    failed = sum(visit.failed for visit in route.visits)
    remarks = {
        "broken down": route.broken_down,
        "back": route.state == "done" and not route.broken_down,
        f"{done} of {len(route.visits)} done": route.state == "underway",
        counted(len(route.reloads) + 1, "trip"): route.reloads,
        f"{units.duration(route.overtime)} overtime": route.overtime,
        f"{counted(late, 'stop')} late": late,
        f"{counted(failed, 'visit')} failed": failed,
    }
    return RouteSummary(
        name=str(route.name),
        crew=crew_of(snapshot, route),
        stops=len(route.stops),
        hours=units.period(route.start_time, route.end_time),
        # From the rounded ends, or the two would not always agree.
        duration=units.duration(
            units.to_minute(route.end_time) - units.to_minute(route.start_time)
        ),
        distance=units.distance(route.distance),
        fullness="" if shares is None else f"{max(shares):.0%}",
        is_overloaded=exceeds(max(shares or [0]), 1),
        remarks=[remark for remark, applies in remarks.items() if applies],
    )


def faults_of(outcome: Outcome) -> list[Violation]:
    """Without the missing stops, which are listed as unserved, with their reasons."""
    return [found for found in outcome.report.violations if found.kind != ViolationKind.MISSING]


def faults_by_route(outcome: Outcome) -> defaultdict[int | None, list[Violation]]:
    """By the route's place in the plan."""
    faults = defaultdict(list)
    for violation in faults_of(outcome):
        faults[violation.route].append(violation)
    return faults


def notes_of(outcome: Outcome) -> list[str]:
    return list(filter(None, (cost_parts(outcome), outcome.proof_note, *outcome.report.notes)))


def moved_visits(outcome: Outcome) -> list[tuple[Route, Visit]]:
    """The visits that were on another route before the day was planned again."""
    return [
        (route, visit)
        for route in outcome.routes
        for visit in route.visits
        if visit.moved_from is not None
    ]
