"""Turning cells into the builder's arguments."""

import datetime as dt
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Final

from vrpbtw.model.errors import FormatError, ModelError, shown
from vrpbtw.model.tables.headers import Header, words_of
from vrpbtw.model.tables.numerals import DecimalMark, evident_mark, readings
from vrpbtw.model.tables.table import Row, Table, id_in, refuse
from vrpbtw.model.times import SECONDS_IN, TimeUnit, clock_seconds

_TEXT_MEANINGS: Final = ("id", "name", "kind", "node", "skills", "vehicles", "start", "end")
_MOMENTS: Final = ("open", "close", "window")
_YES: Final = ("true", "yes", "y", "1", "x")
_NO: Final = ("false", "no", "n", "0")
_RANGE: Final = re.compile(r"\s*(?:[-–—]|\bto\b)\s*")
_WITH_UNIT: Final = re.compile(r"([\d.,]+)\s*(s|sec|min|mins|minutes|h|hours?)\.?", re.IGNORECASE)


class Cells:
    """Reads a table's cells by their columns' meanings."""

    def __init__(
        self, table: Table, headers: Mapping[int, Header], decimal: DecimalMark | None
    ) -> None:
        self.table, self.headers = table, headers
        refuse(table.broken_cells(headers))
        self.time_unit: TimeUnit | None = None
        self._stated_mark = decimal
        numeric = [at for at, header in headers.items() if header.meaning not in _TEXT_MEANINGS]
        self._table_mark = evident_mark(row.cells[at] for row in table.rows for at in numeric)
        self._column_marks = {
            at: evident_mark(row.cells[at] for row in table.rows) for at in numeric
        }
        self._has_clock_moments = self._has_clocks(_MOMENTS)

    def natural_time_unit(self) -> TimeUnit | None:
        """Minutes if the table has clock times or names a unit; plain numbers have none."""
        names_unit = any(header.unit for header in self.headers.values())
        return "minutes" if names_unit or self._has_clocks((*_MOMENTS, "service")) else None

    def filled(self, row: Row, *meanings: str) -> list[int]:
        """The row's columns with these meanings that are not empty."""
        return [
            column
            for column, header in self.headers.items()
            if header.meaning in meanings and row.cells[column] is not None
        ]

    def fail(self, row: Row, column: int, complaint: str) -> FormatError:
        return FormatError(
            f"{self.table.where(row, column)}: {shown(row.cells[column])} {complaint}"
        )

    @contextmanager
    def blaming(self, row: Row) -> Iterator[None]:
        """Say which row an error of the builder comes from."""
        try:
            yield
        except ModelError as error:
            raise FormatError(f"{self.table.where(row)}: {error}") from None

    def id(self, row: Row, column: int) -> Any:
        return id_in(row.cells[column])

    def names(self, row: Row, column: int) -> Any:
        cell = self.id(row, column)
        if not isinstance(cell, str):
            return cell
        return [name.strip() for name in re.split(r"[;,|]", cell) if name.strip()]

    def flag(self, row: Row, column: int) -> bool:
        text = str(self.id(row, column)).casefold()
        if text not in _YES + _NO:
            raise self.fail(row, column, "is neither yes nor no; write one of those")
        return text in _YES

    def number(self, row: Row, column: int, part: Any = None) -> Any:
        cell = row.cells[column] if part is None else part
        if not isinstance(cell, str):
            return cell
        if self.headers[column].meaning == "capacity" and cell.casefold() == "unlimited":
            return math.inf
        is_degrees = self.headers[column].meaning in ("lat", "lon")
        values = readings(cell.removesuffix("°") if is_degrees else cell)
        mark = self._stated_mark or self._column_marks.get(column) or self._table_mark
        if not values:
            raise self.fail(row, column, "is not a number; write one, with no unit")
        if self._stated_mark and self._stated_mark not in values:
            raise self.fail(row, column, f"is not a number with the decimal mark {mark!r}; mend it")
        if len(set(values.values())) == 1 or is_degrees:
            return min(values.values(), key=abs)
        if mark is None and not (self.table.point_is_likely and "." in cell):
            raise self.fail(
                row,
                column,
                f"could be {values['.']:g} or {values[',']:g}; say which mark is the decimal "
                "one, with decimal='.' or ',' (--decimal)",
            )
        return values[mark or "."]

    def time(self, row: Row, column: int, part: Any = None) -> Any:
        cell, header = row.cells[column] if part is None else part, self.headers[column]
        unit = header.unit
        if isinstance(cell, dt.datetime):
            raise self.fail(
                row, column, "has a date; give the time of day, and 26:00 for 2:00 next day"
            )
        if _is_clock(cell):
            return cell
        if isinstance(cell, str) and (typed := _WITH_UNIT.fullmatch(cell)):
            units: dict[str, TimeUnit] = {"s": "seconds", "m": "minutes", "h": "hours"}
            cell, unit = typed[1], units[typed[2][0].lower()]
        if isinstance(cell, str) and not readings(cell):
            raise self.fail(row, column, "is not a time; write a number, or a time such as 08:30")
        if header.meaning in _MOMENTS and re.fullmatch(r"0[1-9]\d\d|0\d[.,]\d\d", str(cell)):
            raise self.fail(row, column, "looks like a clock time; write it as 08:30")
        number = self.number(row, column, cell)
        if header.meaning in _MOMENTS and self._has_clock_moments and unit is None and number != 0:
            raise self.fail(row, column, "is a plain number among clock times; write it as 08:30")
        if unit is None or unit == self.time_unit or not isinstance(number, int | float):
            return number
        if self.time_unit is None:
            raise self.fail(row, column, "has a unit, but the problem has none; give time_unit=")
        return number * SECONDS_IN[unit] / SECONDS_IN[self.time_unit]

    def windows(self, row: Row) -> list[Any]:
        """Those of the columns "window", "open" and "close", and of "open 2" and so on."""
        pairs: dict[int, list[Any]] = {}
        for column in self.filled(row, "open", "close"):
            header = self.headers[column]
            pair = pairs.setdefault(header.repeat, [None, None])
            pair[header.meaning == "close"] = self.time(row, column)
        windows: list[Any] = list(pairs.values())
        for column in self.filled(row, "window"):
            cell = row.cells[column]
            if not isinstance(cell, str):
                is_several = (
                    isinstance(cell, list | tuple) and cell and isinstance(cell[0], list | tuple)
                )
                windows += cell if is_several else [cell]
                continue
            for span in re.split(r"[;|]|,\s+|(?<=:\d\d),", cell):
                ends = _RANGE.split(span.strip())
                if len(ends) != 2:
                    raise self.fail(
                        row, column, "is not a window; write it as 08:00-12:00; 13:00-17:00"
                    )
                windows.append([self.time(row, column, end) if end else None for end in ends])
        return windows

    def amount(self, row: Row, meaning: str) -> Any:
        """A plain number, a mapping of dimensions, or None."""
        columns = self.filled(row, meaning)
        parts = {self.headers[column].dimension: self.number(row, column) for column in columns}
        if "" in parts and len(parts) > 1:
            plain = next(column for column in columns if not self.headers[column].dimension)
            raise self.fail(
                row, plain, f"has no dimension, unlike other columns; head it as '{meaning} boxes'"
            )
        return parts.get("", parts or None)

    def _has_clocks(self, meanings: tuple[str, ...]) -> bool:
        def mentions_clock(cell: Any) -> bool:
            if isinstance(cell, list | tuple):
                return any(map(mentions_clock, cell))
            if isinstance(cell, str):
                return bool(re.search(r"\d:\d|\d\s*[ap]\.?m", cell, re.IGNORECASE)) or bool(
                    _WITH_UNIT.fullmatch(cell)
                )
            return _is_clock(cell)

        rows = self.table.rows
        return any(
            mentions_clock(row.cells[at]) for row in rows for at in self.filled(row, *meanings)
        )


def says_total(row: Row) -> bool:
    return any(words_of(str(cell)) in ("total", "totals", "sum") for cell in row.cells)


def _is_clock(cell: Any) -> bool:
    if isinstance(cell, str):
        return clock_seconds(cell) is not None
    return isinstance(cell, dt.time | dt.timedelta)
