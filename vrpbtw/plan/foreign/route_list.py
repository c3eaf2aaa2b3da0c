"""A plan as a table with a route column and a stop column."""

import math
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Any, Final

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import FormatError, listed, shown
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, DraftRoute, draft_route
from vrpbtw.plan.foreign.ids import info_matcher, task_matcher, type_matcher
from vrpbtw.plan.foreign.plan_columns import plan_columns
from vrpbtw.plan.stated import StatedPlan
from vrpbtw.tables.numerals import readings
from vrpbtw.tables.table import Row, Table, id_in, refuse, warn

_RESTS: Final = ("break", "rest", "lunch")
_ENDS: Final = ("start", "end", "depot")


def read_route_list(table: Table, snapshot: Snapshot, renamed: Mapping[str, str]) -> Draft:
    """Stops follow the sequence column if there is one, and else the rows.

    Times and loads are not read: once someone has moved a stop, they are out of date.
    """
    return _RouteList(table, snapshot, renamed).draft()


def _text(cell: object) -> str:
    return unicodedata.normalize("NFKC", str(cell))


def _label(row: Row, column: int) -> Id:
    cell = id_in(row.cells[column])
    return cell if type(cell) is int else _text(cell)


class _RouteList:
    def __init__(self, table: Table, snapshot: Snapshot, renamed: Mapping[str, str]) -> None:
        self._table, self._snapshot = table, snapshot
        may_reload = any(vehicle.reload_sites for vehicle in snapshot.vehicles.values())
        self._stop_of, self._type_of = task_matcher(snapshot), type_matcher(snapshot)
        columns = plan_columns(table, renamed, may_reload, self._stops_in)
        self._column = {meaning: found[0] for meaning, found in columns.items()}
        self._vehicle_columns = [*columns.get("vehicle", ()), *columns.get("driver", ())]
        self._by_info = info_matcher(snapshot, table.headers[self._column["stop"]])
        self._unmatched: dict[int, dict[Id, None]] = {}

    def draft(self) -> Draft:
        table = self._table
        refuse(table.broken_cells(self._column.values()))
        rows_of = self._rows_by_route()
        ordered = {label: self._in_sequence(rows) for label, rows in rows_of.items()}
        routes = [self._route(label, rows) for label, rows in ordered.items()]
        notes = []
        if reordered := [label for label, rows in ordered.items() if rows != rows_of[label]]:
            header = table.headers[self._column["sequence"]]
            notes.append(
                f"{table.source}: the rows of route {listed(reordered)} are not in the order of "
                f"the sequence column, which was followed; delete {shown(header)} to go by rows"
            )
            warn(notes[0])
        for column, names in self._unmatched.items():
            warn(
                f"{table.source}: the column {shown(table.headers[column])} was not used, since "
                f"{listed(names)} is neither the name of a vehicle type nor in the info of just "
                "one; put it in the fleet, or delete the column"
            )
        if all(isinstance(route.name, int) for route in routes):
            routes.sort(key=lambda route: route.name)
        return Draft(tuple(routes), StatedPlan(notes=tuple(notes)))

    def _stops_in(self, column: int) -> int:
        by_info = info_matcher(self._snapshot, self._table.headers[column])
        ids = (by_info(self._stop_of("", id_in(row.cells[column]))) for row in self._table.rows)
        return len({self._snapshot.stop_index(id) for id in ids} - {None})

    def _cell(self, row: Row, meaning: str) -> Any:
        return id_in(row.cells[self._column[meaning]]) if meaning in self._column else None

    def _kind(self, row: Row) -> str:
        return str(self._cell(row, "kind")).casefold()

    def _rows_by_route(self) -> dict[str, list[Row]]:
        rows_of: dict[str, list[Row]] = {}
        faults = []
        for row in self._table.rows:
            kind = self._kind(row)
            if kind in _RESTS or (kind in _ENDS and self._cell(row, "stop") is None):
                continue
            faults += [
                f"{self._table.where(row, self._column[meaning])} is empty; "
                "fill it, or delete the row"
                for meaning in ("route", "stop")
                if self._cell(row, meaning) is None and (meaning, kind) != ("stop", "reload")
            ]
            label = _text(self._cell(row, "route"))
            rows_of.setdefault(label, []).append(row)
        refuse(faults)
        return rows_of

    def _route(self, label: str, rows: list[Row]) -> DraftRoute:
        is_number = label.isascii() and label.isdecimal() and len(label) < 10
        name = int(label) if is_number and label == str(int(label)) else label
        vehicle = self._vehicle(name, rows)
        ids: list[Any] = []
        for number, trip in enumerate(self._trips(rows, vehicle)):
            if number:
                ids.append(self._reload_depot(trip, vehicle))
            ids += [
                self._by_info(self._stop_of(self._kind(row), self._cell(row, "stop")))
                for row in trip
                if self._cell(row, "stop") is not None
            ]
        return draft_route(self._snapshot, name, self._without_repeated_depots(ids), vehicle)

    def _trips(self, rows: list[Row], vehicle: Id | None) -> list[list[Row]]:
        """Split by the trip numbers, or else before each row that tells of a reload."""
        trips: list[list[Row]] = [[]]
        present = None
        for row in rows:
            # A row from another vehicle's route still has the trip that it had there.
            is_own = self._type_of(self._cell(row, "vehicle")) in (None, vehicle)
            number = self._number(row, "trip") if is_own else None
            if number is not None and present is not None and number < present:
                raise FormatError(
                    f"{self._table.where(row, self._column['trip'])}: trip {number:g} comes "
                    f"after trip {present:g}; give the stop the number of the trip it is now on"
                )
            if "trip" in self._column:
                is_new = present is not None and number not in (None, present)
            else:
                is_new = is_own and self._cell(row, "reload") is not None
            if is_new or self._cell(row, "stop") is None:
                trips.append([])
            trips[-1].append(row)
            present = present if number is None else number
        return trips

    def _reload_depot(self, rows: list[Row], vehicle: Id | None) -> Any:
        for row in rows:
            if (given := self._cell(row, "reload")) is not None:
                return self._stop_of("depot", given)
        fleet = self._snapshot.vehicles
        candidates = [fleet[vehicle]] if vehicle in fleet else list(fleet.values())
        sites = {site for candidate in candidates for site in candidate.reload_sites}
        if len(sites) > 1:
            raise FormatError(
                f"{self._table.where(rows[0])}: the vehicle may reload at several depots; "
                "name the one before this trip in a 'reload' column"
            )
        return self._snapshot.sites[sites.pop() if sites else candidates[0].start].id

    def _without_repeated_depots(self, ids: list[Any]) -> list[Any]:
        """A depot's row that ends one trip and another that starts the next are one reload."""
        return [
            id
            for at, id in enumerate(ids)
            if not self._snapshot.is_depot(id) or ids[at + 1 : at + 2] != [id]
        ]

    def _vehicle(self, name: Id, rows: list[Row]) -> Id | None:
        """The type that the likeliest column names, or else the route's own name if it is text."""
        given = {
            column: label
            for column in self._vehicle_columns
            if (label := self._common(name, rows, column)) is not None
        }
        named = {
            column: type for column in given if (type := self._type_of(given[column])) is not None
        }
        if len(set(named.values())) > 1:
            warn(
                f"{self._table.where(rows[0])}: route {shown(name)} names the vehicle types "
                f"{listed(dict.fromkeys(named.values()))}; the first was taken"
            )
        own = self._column.get("vehicle")
        vehicle: Id | None
        if named:
            vehicle = next(iter(named.values()))
        elif own in given and own != self._column["route"]:
            # The report calls it unknown.
            return given[own]
        else:
            vehicle = self._type_of(name) if isinstance(name, str) else None
        info = () if vehicle is None else self._snapshot.vehicles[vehicle].type.info.values()
        for column in given.keys() - named.keys() - {self._column["route"]}:
            if _text(given[column]) not in map(_text, info):
                self._unmatched.setdefault(column, {})[given[column]] = None
        return vehicle

    def _common(self, name: Id, rows: list[Row], column: int) -> Id | None:
        """What most of a route's rows say: one moved from another route may be out of date."""
        labels = Counter(_label(row, column) for row in rows if row.cells[column] is not None)
        meant = {label if (known := self._type_of(label)) is None else known for label in labels}
        if len(meant) > 1 and column == self._column.get("vehicle"):
            (first, most), (_, fewer) = labels.most_common(2)
            odd = (r for r in rows if r.cells[column] is not None and _label(r, column) != first)
            where = self._table.where(next(odd), column)
            mixed = f"{where}: route {shown(name)} has the vehicles {listed(labels)}"
            if most == fewer:
                raise FormatError(f"{mixed}; give all its rows the same")
            warn(f"{mixed}; {shown(first)}, which most of its rows have, was taken")
        return labels.most_common(1)[0][0] if labels else None

    def _number(self, row: Row, meaning: str) -> float | None:
        cell = row.cells[self._column[meaning]] if meaning in self._column else None
        if cell is None or isinstance(cell, float):
            return cell
        if values := readings(str(cell)).values():
            return min(values)
        raise FormatError(
            f"{self._table.where(row, self._column[meaning])}: {shown(cell)} is not a number; "
            "write one, or delete the column"
        )

    def _in_sequence(self, rows: list[Row]) -> list[Row]:
        """A row without a number stays after the row above it. Each trip may count afresh."""
        if "sequence" not in self._column:
            return rows
        table, column = self._table, self._column["sequence"]
        places = [self._number(row, "sequence") for row in rows]
        given = [place for place in places if place is not None]
        trips = [self._number(row, "trip") or 0.0 for row in rows]
        firsts = {trip for trip, place in zip(trips, places, strict=True) if place in (0, 1)}
        counts_by_trip = len(set(given)) < len(given) and firsts == set(trips)
        first_at: dict[tuple[float, float], Row] = {}
        keys, key = [], (-math.inf, -math.inf)
        for row, place, trip in zip(rows, places, trips, strict=True):
            if place is not None:
                key = (trip if counts_by_trip else 0.0, place)
                if (rival := first_at.setdefault(key, row)) is not row:
                    raise FormatError(
                        f"{table.where(row, column)}: {table.row_word} {rival.number} has the same "
                        f"place on this route, {place:g}; renumber them (2.5 goes between 2 and "
                        "3), or delete the column to use the order of the rows"
                    )
            keys.append(key)
        return [rows[at] for at in sorted(range(len(rows)), key=keys.__getitem__)]
