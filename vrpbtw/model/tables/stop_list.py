"""A table with one row for each stop or depot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from vrpbtw.model.checks import Id
from vrpbtw.model.errors import FormatError, did_you_mean, listed, shown
from vrpbtw.model.tables.cells import Cells, says_total
from vrpbtw.model.tables.headers import Header, Vocabulary, words_of
from vrpbtw.model.tables.table import Row
from vrpbtw.model.times import as_time

if TYPE_CHECKING:
    from vrpbtw.model.problem import Problem

DIMENSION_WORDS: Final = ("kg", "weight", "volume", "m3", "pallets", "boxes", "litres", "liters")

STOP_COLUMNS: Final = Vocabulary(
    synonyms={
        "id": "id, stop id, stop, customer id, customer no, customer number, cust no, order id, "
        "order no, order number, job id, location id, site id, name, stop name, customer, "
        "customer name, client, location, site",
        "kind": "kind, type, stop type, job type, order type, stop kind",
        "x": "x, x coord, x coordinate, easting",
        "y": "y, y coord, y coordinate, northing",
        "lat": "lat, latitude",
        "lon": "lon, lng, long, longitude",
        "node": "node, node id",
        "demand": "demand, quantity, qty, load, amount, size, units",
        "delivery": "delivery, deliveries, deliver, linehaul, drop, drop off",
        "pickup": "pickup, pickups, backhaul, collect, collection, returns",
        "open": "open, opens, opening, open time, opening time, earliest, earliest time, "
        "earliest start, earliest arrival, ready, ready time, from, time from, start, "
        "start time, window start, window open, window from, tw start, tw open, tw early, "
        "time window start, time window from",
        "close": "close, closes, closing, close time, closing time, latest, latest time, "
        "latest start, latest arrival, due, due date, due time, deadline, to, time to, until, "
        "end, end time, window end, window close, window to, tw end, tw close, tw late, "
        "time window end, time window to",
        "window": "window, windows, tw, time window, time windows, hours, opening hours, "
        "delivery window",
        "service": "service, service time, service duration, duration, dwell, dwell time, "
        "stop time, unload time",
        "penalty": "penalty, prize, skip cost",
        "skills": "skills, skill, required skills, requires",
        "vehicles": "vehicles, allowed vehicles, vehicle types, vehicle type, vehicle",
    },
    times=("open", "close", "window", "service"),
    amounts=("demand", "delivery", "pickup"),
    bare_dimensions=dict.fromkeys(DIMENSION_WORDS, "demand"),
)

_KINDS: Final = {
    **dict.fromkeys(("depot", "hub", "warehouse", "base"), "depot"),
    **dict.fromkeys(("linehaul", "l", "delivery", "deliver", "drop", "dropoff"), "linehaul"),
    **dict.fromkeys(("backhaul", "b", "pickup", "collect", "collection", "return"), "backhaul"),
}


def without_unit_notes(headers: Mapping[int, Header]) -> dict[int, Header]:
    """A lone "Demand (kg)" is a plain number with its unit noted; two such are dimensions."""
    amounts = [header for header in headers.values() if header.meaning in STOP_COLUMNS.amounts]
    if len({h.dimension for h in amounts}) > 1 or not all(h.is_bracketed for h in amounts):
        return dict(headers)
    return {column: header._replace(dimension="") for column, header in headers.items()}


def add_stop_rows(problem: Problem, cells: Cells, depot: Id | None) -> None:
    table = cells.table
    if not table.rows:
        raise FormatError(f"{table.source} has no rows; give one for each stop and depot")
    if not any(header.meaning == "id" for header in cells.headers.values()):
        raise FormatError(
            f"{table.source} has no id column among {listed(table.headers)}; head one 'id', or "
            "say which it is with columns={'your header': 'id'} (--column 'your header=id')"
        )
    for row in table.rows[:-1] if _ends_with_totals(cells) else table.rows:
        if not (ids := cells.filled(row, "id")):
            raise FormatError(f"{table.where(row)}: the id is empty; give one, or delete the row")
        id = cells.id(row, ids[0])
        kind = "depot" if depot is not None and str(id) == str(depot) else _kind(cells, row, id)
        with cells.blaming(row):
            _add_row(problem, cells, row, id, kind)
    if depot is not None and not any(str(site.id) == str(depot) for site in problem.depots):
        hint = did_you_mean(depot, (stop.id for stop in problem.stops))
        raise FormatError(
            f"{table.source} has no row {shown(depot)} to be the depot{hint}; name one"
        )


def _ends_with_totals(cells: Cells) -> bool:
    """A stop may be called Total too, but then it has a place or a kind, as the first row does."""
    first, last = cells.table.rows[0], cells.table.rows[-1]
    marks = ("kind", "x", "lat", "node")
    return says_total(last) and bool(cells.filled(first, *marks)) and not cells.filled(last, *marks)


def _kind(cells: Cells, row: Row, id: Id) -> str:
    delivers, collects = (_is_some(cells.amount(row, side)) for side in ("delivery", "pickup"))
    if delivers and collects:
        raise FormatError(
            f"{cells.table.where(row)}: {shown(id)} has both a delivery and a pickup; "
            "give each its own row and id"
        )
    for column in cells.filled(row, "kind"):
        kind = _KINDS.get(words_of(str(row.cells[column])).replace(" ", ""))
        if kind is None:
            raise cells.fail(row, column, "is no kind of stop; write depot, delivery or pickup")
        if (kind == "linehaul" and collects) or (kind == "backhaul" and delivers):
            raise cells.fail(row, column, "contradicts the column its amount is in; mend one")
        return kind
    if delivers or collects:
        return "linehaul" if delivers else "backhaul"
    if words_of(str(id)) == "depot":
        return "depot"
    for column, header in cells.headers.items():
        if header.meaning == "kind":
            raise FormatError(
                f"{cells.table.where(row, column)} is empty; write depot, delivery or pickup"
            )
    only_pickup = cells.filled(row, "pickup") and not cells.filled(row, "delivery")
    return "backhaul" if only_pickup else "linehaul"


def _add_row(problem: Problem, cells: Cells, row: Row, id: Id, kind: str) -> None:
    given: dict[str, Any] = {}
    for meanings, read in (
        (("x", "y", "lat", "lon", "penalty"), cells.number),
        (("node",), cells.id),
        (("service",), cells.time),
        (("skills", "vehicles"), cells.names),
    ):
        for column in cells.filled(row, *meanings):
            given[cells.headers[column].meaning] = read(row, column)
    amounts = [cells.amount(row, meaning) for meaning in STOP_COLUMNS.amounts]
    demands = [amount for amount in amounts if _is_some(amount)]
    if len(demands) > 1:
        raise FormatError(f"{cells.table.where(row)}: two columns give its amount; empty one")
    if demands:
        given["demand"] = demands[0]
    windows = cells.windows(row)
    if kind != "depot":
        add = problem.add_linehaul if kind == "linehaul" else problem.add_backhaul
        add(id, window=windows or None, **given)
        return
    place = {name: given.pop(name) for name in ("x", "y", "lat", "lon", "node") if name in given}
    given["service"] = as_time(given.get("service", 0), problem.time_unit, "the service time")
    for name, value in given.items():
        if value:
            raise FormatError(
                f"{cells.table.where(row)}: depot {shown(id)} has {name} {shown(value)}, "
                "which only a stop can have; empty the cell"
            )
    problem.add_depot(id, window=windows[0] if len(windows) == 1 else windows or None, **place)


def _is_some(amount: Any) -> bool:
    return any(amount.values()) if isinstance(amount, Mapping) else bool(amount)
