"""The flags that say how to read a problem, and that complete a bare stop list."""

import math
from collections.abc import Callable
from typing import Any, Final

import attrs
import click

from vrpbtw.model.amounts import format_number
from vrpbtw.model.errors import FormatError, ModelError, shown
from vrpbtw.model.problem import Problem, snapshot_of
from vrpbtw.model.tables.fleet_list import matching_demands
from vrpbtw.model.tables.headers import words_of
from vrpbtw.model.times import SECONDS_IN
from vrpbtw.model.travel.base import Travel
from vrpbtw.model.travel.euclidean import ROUNDINGS, Euclidean
from vrpbtw.model.travel.great_circle import GreatCircle
from vrpbtw.model.travel.road_graph import from_text
from vrpbtw.model.travel.road_network import RoadNetwork
from vrpbtw.plan.foreign.plan_columns import PLAN_COLUMNS
from vrpbtw.readers.graphml import read_graphml
from vrpbtw.readers.problems import read_problem

_SPEED_KMH: Final = 40.0
_DETOUR: Final = 1.3

_FLAGS: Final = (
    click.option("--fleet", metavar="FILE", help="Stop lists: a table of vehicle types."),
    click.option(
        "--vehicles",
        type=click.IntRange(0),
        metavar="N",
        help="Stop lists: how many; as many as needed by default.",
    ),
    click.option(
        "--capacity",
        metavar="AMOUNT",
        help="Stop lists: of each vehicle, as 200 or kg=800,pallets=6 or inf.",
    ),
    click.option("--shift", metavar="FROM-TO", help="Stop lists: working hours, as 07:00-16:00."),
    click.option(
        "--max-duration", metavar="TIME", help="Stop lists: the longest route, as 8:00 or 480."
    ),
    click.option(
        "--depot", metavar="ID", help="Stop lists: the depot's row, if no kind column says so."
    ),
    click.option(
        "--speed",
        type=float,
        help=f"km/h for lat and lon ({_SPEED_KMH:g}); distance per time unit for x and y (1).",
    ),
    click.option(
        "--detour",
        type=float,
        help=f"For lat and lon: road distance over straight distance ({_DETOUR:g}).",
    ),
    click.option("--roads", metavar="GRAPHML", help="Drive on a road graph saved by OSMnx."),
    click.option(
        "--time-unit",
        type=click.Choice(list(SECONDS_IN)),
        help="Of plain numbers; minutes with clock times or lat and lon.",
    ),
    click.option(
        "--precedence",
        type=click.Choice(["strict", "mixed"]),
        help="Whether deliveries must come first; strict by default.",
    ),
    click.option(
        "--backhaul-only-routes/--no-backhaul-only-routes",
        default=None,
        help="Whether a route may have no delivery.",
    ),
    click.option("--rounding", type=click.Choice(ROUNDINGS), help="Of Euclidean distances."),
    click.option(
        "--customers",
        type=click.IntRange(0),
        metavar="N",
        help="Benchmark files: keep the first N customers.",
    ),
    click.option(
        "--unlimited-fleet", is_flag=True, help="Benchmark files: ignore the number of vehicles."
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HEADER=MEANING",
        help="Read your own header as a known one.",
    ),
    click.option(
        "--ignore", multiple=True, metavar="NAME", help="Skip an unknown column, key or section."
    ),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet with the stops."),
    click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The decimal mark, where a table leaves it open.",
    ),
    click.option("--encoding", metavar="NAME", help="Such as cp1252; detected by default."),
)
_FOR_READER: Final = (
    "fleet",
    "depot",
    "rounding",
    "customers",
    "unlimited_fleet",
    "ignore",
    "sheet",
    "decimal",
    "encoding",
)
_SETTINGS: Final = ("time_unit", "precedence", "backhaul_only_routes")
_FOR_VEHICLES: Final = ("vehicles", "capacity", "shift", "max_duration")


def problem_flags(command: Callable[..., None]) -> Callable[..., None]:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


def problem_from(path: str, flags: dict[str, Any]) -> Problem:
    options = {name: flags[name] for name in _FOR_READER + _SETTINGS if flags[name] is not None}
    for_plan = plan_columns(flags)
    pairs = _pairs(flags["columns"], "--column").items()
    problem = read_problem(
        path, columns={old: new for old, new in pairs if old not in for_plan}, **options
    )
    if not problem.depots:
        raise FormatError(
            f"{path} has no depot; give a row the kind 'depot', or name one with --depot"
        )
    is_geographic = problem.depots[0].lat is not None or flags["roads"] is not None
    has_clock_flag = ":" in f"{flags['shift']}{flags['max_duration']}"
    if problem.time_unit is None and (has_clock_flag or (is_geographic and problem.travel is None)):
        closings = [
            closes for stop in problem.stops for _, closes in stop.windows if closes < math.inf
        ]
        if closings and max(closings) <= 24:
            raise FormatError(
                f"{path}: the windows look like hours of the day, but would be read as minutes; "
                "write them as 08:30, or say which with --time-unit"
            )
        problem = Problem._from_statement(attrs.evolve(problem._statement(), time_unit="minutes"))
    _set_travel(problem, path, flags)
    given = [f"--{name.replace('_', '-')}" for name in _FOR_VEHICLES if flags[name] is not None]
    if problem.vehicles and given:
        raise ModelError(f"{flags['fleet'] or path} describes the fleet already; drop {given[0]}")
    if not problem.vehicles:
        _add_vehicles(problem, path, flags)
    return problem


def plan_columns(flags: dict[str, Any]) -> dict[str, str]:
    """Those of the `--column` flags that are meant for a plan's table."""
    pairs = _pairs(flags["columns"], "--column").items()
    return {old: new for old, new in pairs if new in PLAN_COLUMNS.synonyms}


def assumptions(problem: Problem) -> str:
    """What the numbers were taken to mean."""
    snapshot_of(problem)
    travels = {
        id(travel := vehicle.travel or problem.travel): travel for vehicle in problem.vehicles
    }
    times = f"times in {problem.time_unit}" if problem.time_unit else "times as plain numbers"
    models = "; ".join(_described(travel or Euclidean()) for travel in travels.values())
    return f"Units: {times}; {models}."


def _described(travel: Travel) -> str:
    if isinstance(travel, Euclidean):
        return (
            f"straight-line distances in the unit of x and y, rounding {travel.rounding}, "
            f"at {format_number(travel.speed)} per time unit"
        )
    if isinstance(travel, GreatCircle):
        return (
            f"distances in metres, {format_number(travel.detour)} times the straight line, "
            f"at {format_number(travel.speed_kmh)} km/h"
        )
    source = "road graph (metres, for OSMnx)" if isinstance(travel, RoadNetwork) else "matrix"
    return f"distances and travel times from the {source}"


def _set_travel(problem: Problem, path: str, flags: dict[str, Any]) -> None:
    travel, speed, detour = problem.travel, flags["speed"], flags["detour"]
    if flags["roads"] is not None:
        problem.set_travel(RoadNetwork(read_graphml(flags["roads"])))
    elif isinstance(travel, GreatCircle) or (travel is None and problem.depots[0].lat is not None):
        base = travel or GreatCircle(_SPEED_KMH, _DETOUR)
        problem.set_travel(
            GreatCircle(
                base.speed_kmh if speed is None else speed,
                base.detour if detour is None else detour,
            )
        )
        return
    elif isinstance(travel, Euclidean | None) and speed is not None:
        problem.set_travel(attrs.evolve(travel or Euclidean(), speed=speed))
        speed = None
    for name, value in (("--speed", speed), ("--detour", detour)):
        if value is not None:
            raise ModelError(
                f"{name} does not apply to the travel of {flags['roads'] or path}; drop it"
            )


def _add_vehicles(problem: Problem, path: str, flags: dict[str, Any]) -> None:
    capacity, shift = flags["capacity"], flags["shift"]
    if capacity is None and any(stop.demand for stop in problem.stops):
        raise ModelError(
            f"{path} has demands but no vehicles; give --capacity (and --vehicles), "
            "or a table of vehicle types with --fleet"
        )
    if capacity is not None and "=" in capacity:
        sizes = _pairs(capacity.split(","), "--capacity")
        capacity = {words_of(name): from_text(size) for name, size in sizes.items()}
    else:
        capacity = matching_demands(from_text(capacity), problem)
    problem.add_vehicles(
        "vehicle",
        count=flags["vehicles"],
        capacity=capacity,
        shift=shift and [from_text(end.strip()) for end in shift.split("-")],
        max_duration=from_text(flags["max_duration"]),
    )


def _pairs(texts: list[str], flag: str) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise ModelError(f"{flag}: {shown(text)} has no '='; write it as name=value")
    return {
        name.strip(): value.strip() for name, _, value in (text.rpartition("=") for text in texts)
    }
