"""A solution as a short table that a dispatcher can read."""

import shutil
import textwrap
from typing import Final

from vrpbtw.model.amounts import format_amount, format_number
from vrpbtw.model.checks import Id
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.times import SECONDS_IN, format_time
from vrpbtw.plan.outcome import Outcome
from vrpbtw.plan.route import Route

_HEADER: Final = ("route", "vehicle", "stops", "leaves", "ends", "distance", "load out", "load in")
_MOST_ROUTES: Final = 40
_MOST_STOPS: Final = 40
_MOST_UNSERVED: Final = 20


def format_solution(outcome: Outcome) -> str:
    lines = [_headline(outcome)]
    if outcome.proof_note:
        lines.append(outcome.proof_note)
    if outcome.routes:
        lines += ["", *_route_lines(outcome.snapshot, outcome.routes[:_MOST_ROUTES])]
        lines += _rest(len(outcome.routes) - _MOST_ROUTES, "routes", "routes")
    if outcome.unserved:
        # Required stops first: among many skipped optional ones they would be cut off.
        stops, site_of = outcome.snapshot.stops, outcome.snapshot.site_of
        unserved = sorted(
            outcome.unserved, key=lambda u: stops[site_of[u.stop]].penalty is not None
        )
        lines += ["", "not served:", *(f"  {entry}" for entry in unserved[:_MOST_UNSERVED])]
        lines += _rest(len(unserved) - _MOST_UNSERVED, "stops", "unserved")
    if outcome.status == "invalid":
        lines += ["", str(outcome.report)]
    return "\n".join(lines)


def _headline(outcome: Outcome) -> str:
    statement = outcome.snapshot.statement
    total, routes = len(statement.stops), len(outcome.routes)
    return (
        f"{_printable(statement.name) or 'plan'}: {outcome.status}, "
        f"{total - len(outcome.unserved)} of {total} stops "
        f"on {routes} route{'s' * (routes != 1)}, "
        f"cost {format_number(outcome.cost)}, distance {format_number(outcome.distance)}"
    )


def _route_lines(snapshot: Snapshot, routes: tuple[Route, ...]) -> list[str]:
    rows = [_HEADER, *(_row(snapshot, route) for route in routes)]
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
        wrapped = textwrap.wrap(
            _itinerary(snapshot, route),
            width,
            initial_indent=indent,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        table += [line, *(part.replace("\0", " ") for part in wrapped)]
    if any(stop.kind == "backhaul" for stop in snapshot.stops):
        table.append(f"{indent}(* backhaul)")
    return table


def _row(snapshot: Snapshot, route: Route) -> tuple[str, ...]:
    unit = snapshot.time_unit
    times = [route.start_time, route.end_time]
    if unit is not None:
        minute = 60 / SECONDS_IN[unit]
        times = [round(time / minute) * minute for time in times]
    return (
        _printable(route.name),
        _printable(route.vehicle),
        str(len(route.stops)),
        *(format_time(time, unit) for time in times),
        format_number(route.distance),
        format_amount(route.start_load),
        format_amount(route.visits[-1].load if route.visits else route.start_load),
    )


def _itinerary(snapshot: Snapshot, route: Route) -> str:
    def label(id: Id) -> str:
        index = snapshot.stop_index(id)
        collects = index is not None and snapshot.stops[index].kind == "backhaul"
        # NUL stands in for a name's spaces, so that lines break only between stops.
        return _printable(id).replace(" ", "\0") + "*" * collects

    labels = [label(id) for id in (route.start_depot, *route.stops[:_MOST_STOPS])]
    if len(route.stops) > _MOST_STOPS:
        labels.append(f"({len(route.stops) - _MOST_STOPS}\0more)")
    if route.end_depot is not None:
        labels.append(label(route.end_depot))
    return "\0> ".join(labels)


def _rest(count: int, what: str, rows: str) -> list[str]:
    return (
        [f"  and {count:,} more {what}; to_csv(rows={rows!r}) lists them all"] if count > 0 else []
    )


def _printable(id: Id) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(id))
