"""A solution as a short table that a dispatcher can read."""

import shutil
import textwrap
from typing import Final

from vrpbtw.basics.amounts import format_amount
from vrpbtw.basics.checks import Id
from vrpbtw.export.facts import (
    end_load,
    is_called_off,
    partner_of,
    related_to,
    required_first,
    rides_on,
    stop_of,
)
from vrpbtw.export.itinerary import has_amount, some_of
from vrpbtw.export.naming import crew_of
from vrpbtw.export.wording import cost_parts, headline, moved_visits
from vrpbtw.model.routes import Reload, Rest, Route, Visit, timeline
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.units import Units, units_of
from vrpbtw.plan.outcome import Outcome, Status
from vrpbtw.plan.rules.rides import OnBoard

_HEADER: Final = ("route", "vehicle", "stops", "leaves", "ends", "distance", "load out", "load in")
_MOST_ROUTES: Final = 40
_MOST_STOPS: Final = 40
_MOST_LISTED: Final = 20


def format_solution(outcome: Outcome) -> str:
    units = units_of(outcome.snapshot.statement)
    lines = [_printable(headline(outcome, units))]
    lines += map(_printable, filter(None, [cost_parts(outcome)]))
    if outcome.proof_note:
        lines.append(outcome.proof_note)
    if outcome.routes:
        lines += ["", *_route_lines(outcome.snapshot, outcome.routes[:_MOST_ROUTES], units)]
        lines += _rest(len(outcome.routes) - _MOST_ROUTES, "routes", "routes")
    moves = [
        _printable(f"{visit.stop}: from route {visit.moved_from} to route {route.name}")
        for route, visit in moved_visits(outcome)
    ]
    lines += _section("changed route", moves, "visits")
    lines += _section("not served", list(map(str, required_first(outcome))), "unserved")
    if outcome.status is Status.INVALID:
        lines += ["", str(outcome.report)]
    elif outcome.report.notes:
        lines += ["", *(f"note: {note}" for note in outcome.report.notes)]
    return "\n".join(lines)


def _route_lines(snapshot: Snapshot, routes: tuple[Route, ...], units: Units) -> list[str]:
    rows = [_HEADER, *(_row(snapshot, route, units) for route in routes)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    header, *lines = (
        "  ".join(
            cell.ljust(width) if column < 2 else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    table = [header]
    indent = " " * (widths[0] + 2)
    width = max(min(shutil.get_terminal_size((100, 24)).columns, 120), len(header))
    for line, route in zip(lines, routes, strict=True):
        # NUL stands in for a label's spaces, so that lines break only between stops.
        labels = (_printable(label).replace(" ", "\0") for label in _labels(snapshot, route, units))
        wrapped = textwrap.wrap(
            "\0> ".join(labels),
            width,
            initial_indent=indent,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        table += [line, *(part.replace("\0", " ") for part in wrapped)]
    marks = {
        "* backhaul": any(stop.kind == "backhaul" for stop in snapshot.stops),
        "+ also collects": any(map(any, snapshot.pickups)),
        "what stands before [now] is done": snapshot.now is not None,
    }
    if key := ", ".join(mark for mark, is_used in marks.items() if is_used):
        table.append(f"{indent}({key})")
    return table


def _row(snapshot: Snapshot, route: Route, units: Units) -> tuple[str, ...]:
    return (
        _printable(route.name),
        _printable(crew_of(snapshot, route)),
        str(len(route.stops)),
        units.clock(route.start_time),
        units.clock(route.end_time),
        units.distance(route.distance),
        format_amount(route.start_load),
        format_amount(end_load(route)),
    )


def _labels(snapshot: Snapshot, route: Route, units: Units) -> list[str]:
    events = timeline(route)
    if len(route.visits) == len(route.stops):
        rides = rides_on(snapshot, route)
        labels = [_label(snapshot, event, units, rides) for event in events]
    else:  # Ids that the problem does not know have no visits, and must still be seen.
        labels = list(map(str, route.stops))
    done = sum(event.state == "done" for event in events)
    past, ahead = labels[:done], labels[done:]
    if len(past) > _MOST_STOPS:
        past = [f"({done - _MOST_STOPS} earlier)", *past[-_MOST_STOPS:]]
    if len(ahead) > _MOST_STOPS:
        ahead = [*ahead[:_MOST_STOPS], f"({len(ahead) - _MOST_STOPS} more)"]
    starts, ends = ([] if id is None else [str(id)] for id in (route.start_depot, route.end_depot))
    labels = [*starts, *past, *ahead, *ends]
    if route.overtime:
        labels[-1] += f" ({units.duration(route.overtime)} overtime)"
    if route.broken_down:
        labels.append("[broken down]")
    if snapshot.now is not None:
        now = {"planned": 0, "underway": len(starts + past), "done": len(labels)}[route.state]
        labels.insert(now, "[now]")
    return labels


def _label(
    snapshot: Snapshot, event: Visit | Reload | Rest, units: Units, rides: dict[Id, OnBoard]
) -> str:
    if isinstance(event, Rest):
        return f"[break {units.period(event.start, event.end)}]"
    if isinstance(event, Reload):
        return f"[reload at {event.depot} {units.clock(event.start)}]"
    if is_called_off(snapshot, event):
        return f"{event.stop} (cancelled)"
    if event.failed:
        return f"{event.stop} (failed)"
    stop = stop_of(snapshot, event.stop)
    label = f"{stop.id}{'*' * (stop.kind == 'backhaul')}{'+' * has_amount(stop.pickup)}"
    if (partner := partner_of(snapshot, stop)) is not None:
        label += f" ({'for' if stop.kind == 'backhaul' else 'from'} {partner.id})"
    if others := related_to(snapshot, stop.id, "serve_one_of"):
        label += f" (not {some_of(list(map(str, others)))})"
    if ride := rides.get(stop.id):
        label += f" (rides {units.duration(ride.length)})"
    return f"{label} ({units.duration(event.late)} late)" if event.late else label


def _section(title: str, lines: list[str], rows: str) -> list[str]:
    if not lines:
        return []
    shown = (f"  {line}" for line in lines[:_MOST_LISTED])
    return ["", f"{title}:", *shown, *_rest(len(lines) - _MOST_LISTED, "stops", rows)]


def _rest(count: int, what: str, rows: str) -> list[str]:
    return (
        [f"  and {count:,} more {what}; to_csv(rows={rows!r}) lists them all"] if count > 0 else []
    )


def _printable(id: Id) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(id))
