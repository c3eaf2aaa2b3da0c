"""A table with one row for each type of vehicle."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from vrpbtw.model.errors import FormatError, InputWarning
from vrpbtw.model.tables.cells import Cells, says_total
from vrpbtw.model.tables.headers import Vocabulary
from vrpbtw.model.tables.stop_list import DIMENSION_WORDS

if TYPE_CHECKING:
    from vrpbtw.model.problem import Problem

FLEET_COLUMNS: Final = Vocabulary(
    synonyms={
        "name": "name, vehicle, vehicle type, type, id, vehicle id, vehicle name",
        "count": "count, number, quantity, qty, available, vehicles",
        "capacity": "capacity, payload, max load",
        "start": "start, start depot, depot",
        "end": "end, end depot",
        "open_route": "open route",
        "window": "shift, hours, working hours",
        "open": "shift start, shift begin, start time, from",
        "close": "shift end, end time, to, until",
        "max_duration": "max duration, max time",
        "max_distance": "max distance",
        "max_stops": "max stops",
        "fixed_cost": "fixed cost",
        "distance_cost": "distance cost",
        "time_cost": "time cost",
        "skills": "skills, skill",
    },
    times=("open", "close", "window", "max_duration"),
    amounts=("capacity",),
    bare_dimensions=dict.fromkeys(DIMENSION_WORDS, "capacity"),
)

_NUMBERS: Final = ("count", "max_distance", "max_stops", "fixed_cost", "distance_cost", "time_cost")


def add_fleet_rows(problem: Problem, cells: Cells) -> None:
    if not cells.table.rows:
        raise FormatError(f"{cells.table.source} has no rows; give one for each vehicle type")
    if not any(header.meaning == "count" for header in cells.headers.values()):
        message = f"{cells.table.source} has no count column, so vehicles are unlimited"
        warnings.warn(f"{message}; add one to limit them", InputWarning, stacklevel=4)
    depots = {str(depot.id): depot.id for depot in problem.depots}
    rows = cells.table.rows
    for number, row in enumerate(rows[:-1] if len(rows) > 1 and says_total(rows[-1]) else rows, 1):
        # A stray note, read as a vehicle without limits, would take over the whole plan.
        for column, header in cells.headers.items():
            if header.meaning == "capacity" and row.cells[column] is None:
                raise FormatError(
                    f"{cells.table.where(row, column)} is empty; give a number or 'unlimited', "
                    "or delete the row"
                )
        given: dict[str, Any] = {"name": f"type {number}"}
        for meanings, read in (
            (("name", "start", "end"), cells.id),
            (_NUMBERS, cells.number),
            (("max_duration",), cells.time),
            (("open_route",), cells.flag),
            (("skills",), cells.names),
        ):
            for column in cells.filled(row, *meanings):
                given[cells.headers[column].meaning] = read(row, column)
        for role in given.keys() & {"start", "end"}:
            given[role] = depots.get(str(given[role]), given[role])
        shifts = cells.windows(row)
        with cells.blaming(row):
            problem.add_vehicles(
                capacity=matching_demands(cells.amount(row, "capacity"), problem),
                shift=shifts[0] if len(shifts) == 1 else shifts or None,
                **given,
            )


def matching_demands(capacity: Any, problem: Problem) -> Any:
    """With only one dimension, a capacity need not name it just as the stop list does."""
    used = {name for s in problem.stops if isinstance(s.demand, Mapping) for name in s.demand}
    if isinstance(capacity, Mapping):
        return next(iter(capacity.values())) if len(capacity) == 1 and not used else capacity
    return {used.pop(): capacity} if len(used) == 1 and capacity is not None else capacity
