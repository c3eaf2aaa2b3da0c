"""The flags that give a bare stop list its vehicles, and its stops the terms that they lack.

They are read as the one row of a table, so that each takes all that its column takes.
"""

import math
from collections.abc import Mapping
from typing import Any, Final

import click

from vrpbtw.model.errors import ModelError, shown
from vrpbtw.model.problem import Problem
from vrpbtw.model.recipe import Recipe, follow
from vrpbtw.model.tables.calendar import Calendar, calendar_of
from vrpbtw.model.tables.cells import Cells
from vrpbtw.model.tables.fleet_list import Setting, read_fleet_list
from vrpbtw.model.tables.headers import Columns, Header
from vrpbtw.model.tables.night import after_midnight, warn_of_night, working_hours
from vrpbtw.model.tables.table import Row, Table, cleaned, refuse
from vrpbtw.model.tables.time_cells import TimeCells
from vrpbtw.model.tables.words import words_of
from vrpbtw.model.travel.units import METRES_IN, DistanceUnit
from vrpbtw.readers.problem_travel import with_clock

_FOR_VEHICLES: Final = {
    "vehicles": ("N", "How many; as many as needed by default."),
    "capacity": ("AMOUNT", "Of each vehicle, as 200 or kg=800,pallets=6 or inf."),
    "shift": ("FROM-TO", "Working hours, as 07:00-16:00."),
    "max_duration": ("TIME", "The longest route, as 8:00 or 480."),
    "max_driving": ("TIME", "The most driving on a route."),
    "max_distance": ("LENGTH", "The longest distance, as 150km."),
    "max_stops": ("N", "The most stops on a route."),
    "break": (
        "BREAK",
        "As '30 at 11:30-13:30', '45 after 4:30 driving' or '30 after 6:00 work'; may be repeated.",
    ),
    "reloads": ("N", "How often a vehicle may reload, or 'unlimited'."),
    "reload_at": ("IDS", "The depots where it may; its own by default."),
    "reload_time": ("TIME", "How long that takes."),
    "fixed_cost": ("COST", "Of using a vehicle."),
    "distance_cost": ("COST", "For each unit of distance (1), or as 0.45/km."),
    "time_cost": ("COST", "For each time unit of a route, or as 28/h."),
    "driving_cost": ("COST", "The same for driving alone."),
    "overtime_after": ("TIME", "The duration beyond which a route is on overtime."),
    "overtime_cost": ("COST", "For each time unit of that, on top of --time-cost."),
}
_FOR_STOPS: Final = {
    "service": ("TIME", "The service time of each stop that has none."),
    "setup": ("TIME", "The same for setup."),
    "late_cost": ("COST", "The same for the cost of lateness, for each time unit or as 60/h."),
    "max_late": ("TIME", "The same for the most lateness."),
}
_MEANINGS: Final = {"vehicles": "count", "shift": "window"}

FLEET_FLAGS: Final = tuple(
    click.option(
        f"--{name.replace('_', '-')}",
        metavar=metavar,
        multiple=name == "break",
        help=f"Stop lists: {text[0].lower()}{text[1:]}",
    )
    for name, (metavar, text) in (_FOR_VEHICLES | _FOR_STOPS).items()
)


def vehicle_flags(flags: dict[str, Any]) -> list[str]:
    """Those that are given, as they are typed."""
    return [
        f"--{name.replace('_', '-')}" for name in _FOR_VEHICLES if flags[name] not in (None, ())
    ]


def completed(problem: Problem, path: str, flags: dict[str, Any]) -> Problem:
    cells = _as_cells(flags)
    calendar = calendar_of([cells], problem.time_unit, problem.day)
    if calendar.unit:
        problem = with_clock(problem, calendar.unit, calendar.day, path)
    windows = [window for stop in problem.stops for window in stop.windows]
    windows += [depot.window for depot in problem.depots]
    closings = [closes for _, closes in windows if closes < math.inf]
    calendar = calendar._replace(
        is_by_the_clock=max(closings) > 24 if closings else not flags["time_unit"]
    )
    times = TimeCells(cells, calendar)
    _complete_stops(problem, cells, times)
    if not problem.vehicles:
        if flags["capacity"] is None and any(stop.demand or stop.pickup for stop in problem.stops):
            raise ModelError(
                f"{path} has demands but no vehicles; give --capacity (and --vehicles), "
                "or a table of vehicle types with --fleet. To use a workbook's own fleet sheet, "
                "give no flag for vehicles"
            )
        _add_vehicles(problem, cells, times, flags["distance_unit"])
        _pass_midnight(problem, calendar, path)
    return problem


def pairs_in(texts: list[str], flag: str) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise ModelError(f"{flag}: {shown(text)} has no '='; write it as name=value")
    return {
        name.strip(): value.strip() for name, _, value in (text.rpartition("=") for text in texts)
    }


def _as_cells(flags: dict[str, Any]) -> Cells:
    columns = [("name", Header("name"), "vehicle")]
    for name in _FOR_VEHICLES | _FOR_STOPS:
        text = "; ".join(flags[name]) if name == "break" else flags[name]
        title, header = f"--{name.replace('_', '-')}", Header(_MEANINGS.get(name, name))
        if name == "shift" and text:
            text = text.removesuffix("inf")  # A window's cell leaves an open end blank.
        if name == "capacity" and "=" in (text or ""):
            sizes = pairs_in(text.split(","), title).items()
            columns += [(title, header._replace(dimension=words_of(k)), size) for k, size in sizes]
        elif text or name == "vehicles":
            columns.append((title, header, text))
    titles, headers, texts = zip(*columns, strict=True)
    table = Table(
        "the command line", list(titles), [Row(1, list(map(cleaned, texts)))], row_word=""
    )
    return Cells(table, Columns(dict(enumerate(headers)), [], []), None)


def _complete_stops(problem: Problem, cells: Cells, times: TimeCells) -> None:
    readers = dict.fromkeys(_FOR_STOPS, times.duration) | {"late_cost": times.rate}
    defaults = cells.terms(cells.table.rows[0], readers)
    refuse(cells.faults())
    is_soft = "late_cost" in defaults or any(stop.late_cost is not None for stop in problem.stops)
    if "max_late" in defaults and not is_soft:
        raise ModelError("--max-late does nothing while windows are hard; give --late-cost too")
    for stop in problem.stops if defaults else ():
        terms = {
            name: value
            for name, value in defaults.items()
            if getattr(stop, name) == (None if "late" in name else 0)
        }
        if stop.late_cost is None and "late_cost" not in terms:
            terms.pop("max_late", None)
        problem.change_stop(stop.id, **terms)


def _add_vehicles(
    problem: Problem, cells: Cells, times: TimeCells, length_unit: DistanceUnit | None
) -> None:
    amounts = [amount for stop in problem.stops for amount in (stop.demand, stop.pickup)]
    dimensions = {
        name: None for amount in amounts if isinstance(amount, Mapping) for name in amount
    }
    metres = problem.travel._metres if problem.travel else None
    if metres is None and length_unit:
        metres = METRES_IN[length_unit]
    setting = Setting([depot.id for depot in problem.depots], dimensions, problem.time_unit, metres)
    steps = read_fleet_list(cells, times, setting).steps
    follow(Recipe({}, steps, cells.faults()), problem)


def _pass_midnight(problem: Problem, calendar: Calendar, path: str) -> None:
    hours = working_hours(
        (depot.window for depot in problem.depots), (one.shift for one in problem.vehicles)
    )
    moved = []
    for stop in problem.stops if calendar.is_by_the_clock else ():
        later = tuple(after_midnight(window, hours, calendar.unit) for window in stop.windows)
        if later != stop.windows:
            problem.change_stop(stop.id, window=later)
            moved.append(stop.id)
    warn_of_night(path, moved)
