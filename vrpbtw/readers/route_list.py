"""A plan as a table with a route column and a stop column."""

import unicodedata
import warnings
from collections.abc import Mapping
from typing import Any, Final

from vrpbtw.model.errors import FormatError, InputWarning, listed, shown
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.tables.headers import Vocabulary, interpret, is_harmless, words_of
from vrpbtw.model.tables.numerals import readings
from vrpbtw.model.tables.table import Row, Table, id_in
from vrpbtw.plan.draft import Draft, draft_route
from vrpbtw.readers.ids import id_matcher

PLAN_COLUMNS: Final = Vocabulary(
    synonyms={
        "route": "route, route id, route no, route number, route name, tour, trip",
        "stop": "stop, stop id, id, customer id, customer, job id, job, node, location, name",
        "sequence": "sequence, seq, position, order, stop no, stop number, stop sequence, step, "
        "stop order, visit order, visit, visit no, visit number, rank",
        "vehicle": "vehicle, vehicle type, vehicle id, vehicle name, assigned vehicle, truck, van",
    }
)
_RESULTS: Final = frozenset(
    [
        "kind",
        "arrival",
        "eta",
        "start",
        "departure",
        "wait",
        "open",
        "close",
        "demand",
        "load",
        "distance",
        "x",
        "y",
        "lat",
        "lon",
    ]
)


def read_route_list(table: Table, snapshot: Snapshot, renamed: Mapping[str, str]) -> Draft:
    """Stops follow the sequence column if there is one, and else the rows.

    Times and loads are not read: once someone has moved a stop, they are out of date.
    """
    column_of = _columns(table, renamed)
    stop_of, type_of = id_matcher(snapshot.site_of), id_matcher(snapshot.vehicles)
    rows_of: dict[Any, list[Row]] = {}
    for row in table.rows:
        for meaning in ("route", "stop"):
            if row.cells[column_of[meaning]] is None:
                raise FormatError(
                    f"{table.where(row, column_of[meaning])} is empty; fill it, or delete the row"
                )
        label = unicodedata.normalize("NFKC", str(id_in(row.cells[column_of["route"]])))
        rows_of.setdefault(label, []).append(row)
    routes, reordered = [], []
    for label, rows in rows_of.items():
        if "sequence" in column_of:
            rows = _in_sequence(table, rows, column_of["sequence"])
            reordered += [label] * (rows != rows_of[label])
        cells = [row.cells[column_of["vehicle"]] for row in rows] if "vehicle" in column_of else []
        types = list({type_of(id_in(cell)): None for cell in cells if cell is not None})
        if len(types) > 1:
            raise FormatError(
                f"{table.where(rows[0], column_of['vehicle'])}: route {shown(label)} has the "
                f"vehicles {listed(types)}; give all its rows the same"
            )
        vehicle = (
            str(types[0]) if types and not isinstance(types[0], int) else next(iter(types), None)
        )
        if column_of["route"] == column_of.get("vehicle") and vehicle not in snapshot.vehicles:
            vehicle = None
        is_number = (
            label.isascii() and label.isdecimal() and len(label) < 10 and label == str(int(label))
        )
        stops = [stop_of(id_in(row.cells[column_of["stop"]])) for row in rows]
        routes.append(draft_route(snapshot, int(label) if is_number else label, stops, vehicle))
    if reordered:
        _warn(
            f"{table.source}: the rows of route {listed(reordered)} are not in the order of the "
            "sequence column, which was followed; delete it to follow the rows instead"
        )
    if all(isinstance(route.name, int) for route in routes):
        routes.sort(key=lambda route: route.name)
    return Draft(tuple(routes))


def _columns(table: Table, renamed: Mapping[str, str]) -> dict[str, int]:
    new_names = {words_of(old): new for old, new in renamed.items()}
    headers = [
        (interpret(new_names.get(words_of(text), text), PLAN_COLUMNS), at)
        for at, text in enumerate(table.headers)
    ]
    column_of: dict[str, int] = {}
    for header, column in sorted((header, at) for header, at in headers if header):
        column_of.setdefault(header.meaning, column)
    if "vehicle" in column_of:
        column_of.setdefault("route", column_of["vehicle"])
    for meaning in ("route", "stop"):
        if meaning not in column_of:
            raise FormatError(
                f"{table.source} has no {meaning!r} column among {listed(table.headers)}; "
                "a plan needs 'route' and 'stop'"
            )
    unknown = [
        table.headers[at]
        for header, at in headers
        if header is None
        and not is_harmless(table, at)
        and not _RESULTS & set(words_of(table.headers[at]).split())
    ]
    if unknown and (absent := [name for name in ("sequence", "vehicle") if name not in column_of]):
        _warn(
            f"{table.source}: {listed(unknown)} was not read; if it gives the "
            f"{' or '.join(absent)}, say so with columns= (--column HEADER=MEANING)"
        )
    return column_of


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)


def _in_sequence(table: Table, rows: list[Row], column: int) -> list[Row]:
    by_place: dict[float, Row] = {}
    for row in rows:
        cell = row.cells[column]
        values = [cell] if isinstance(cell, float) else readings(str(cell)).values()
        if not values:
            raise FormatError(
                f"{table.where(row, column)}: {shown(cell or '')} is not a number; number every "
                "stop of a route, or delete the column to use the order of the rows"
            )
        rival = by_place.setdefault(min(values), row)
        if rival is not row:
            raise FormatError(
                f"{table.where(row, column)}: {table.row_word} {rival.number} has the same place "
                f"on this route, {min(values):g}; renumber them (2.5 goes between 2 and 3), or "
                "delete the column to use the order of the rows"
            )
    return [by_place[place] for place in sorted(by_place)]
