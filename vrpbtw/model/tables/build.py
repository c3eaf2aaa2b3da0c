"""A problem from a stop list and a fleet table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from vrpbtw.model import checks
from vrpbtw.model.checks import Id
from vrpbtw.model.errors import FormatError, listed, shown
from vrpbtw.model.tables.cells import Cells
from vrpbtw.model.tables.fleet_list import FLEET_COLUMNS, add_fleet_rows
from vrpbtw.model.tables.headers import read_headers, words_of
from vrpbtw.model.tables.numerals import DecimalMark
from vrpbtw.model.tables.stop_list import STOP_COLUMNS, add_stop_rows, without_unit_notes
from vrpbtw.model.tables.table import as_table

if TYPE_CHECKING:
    from vrpbtw.model.problem import Problem

_Problem = TypeVar("_Problem", bound="Problem")


def problem_from_tables(
    problem_class: type[_Problem],
    rows: Any,
    fleet: Any,
    depot: Id | None,
    columns: Mapping[str, str] | None,
    ignore: Iterable[str],
    decimal: DecimalMark | None,
    settings: Mapping[str, Any],
) -> _Problem:
    renamed, ignored = columns or {}, checks.as_names(ignore, "ignore")
    mark = checks.optional(checks.as_choice, decimal, (".", ","), "decimal")
    stops = as_table(rows, "the table")
    stop_headers = read_headers(stops, STOP_COLUMNS, renamed, ignored)
    fleet_sheets = []
    if fleet is not None:
        vehicles = as_table(fleet, "the fleet table")
        fleet_sheets = [
            Cells(vehicles, read_headers(vehicles, FLEET_COLUMNS, renamed, ignored), mark)
        ]
    # If the fleet names its unit too, both names must count, or tonnes would pass for kilograms.
    if not any(header.dimension for cells in fleet_sheets for header in cells.headers.values()):
        stop_headers = without_unit_notes(stop_headers)
    sheets = [Cells(stops, stop_headers, mark), *fleet_sheets]
    present = [header for cells in sheets for header in cells.table.headers]
    for old in renamed:
        if words_of(old) not in map(words_of, present):
            raise FormatError(
                f"there is no column {shown(old)} to rename; there are {listed(present)}"
            )

    natural = next(filter(None, (cells.natural_time_unit() for cells in sheets)), None)
    problem = problem_class(**{**settings, "time_unit": settings.get("time_unit") or natural})
    for cells in sheets:
        cells.time_unit = problem.time_unit
    add_stop_rows(problem, sheets[0], depot)
    if fleet is not None:
        add_fleet_rows(problem, sheets[1])
    return problem
