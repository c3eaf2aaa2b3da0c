"""The vehicles of a VRPLIB file."""

import math
from itertools import groupby
from typing import Any, Final, NamedTuple

from vrpbtw.readers.benchmarks.loads import as_load
from vrpbtw.readers.benchmarks.vrplib_syntax import Document

# Each may be a key, for all vehicles, or a section with one row for each.
_ARGUMENT_OF: Final = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_UNIT_DURATION_COST": "time_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_RELOADS": "reloads",
    "VEHICLES_RELOAD_DEPOT": "reload_at",
    "VEHICLES_ALLOWED_CLIENTS": "clients",
}
_LISTS: Final = ("capacity", "reload_at", "clients")
FLEET_NAMES: Final = (
    *("VEHICLES", "DISTANCE"),
    *(name + suffix for name in _ARGUMENT_OF for suffix in ("", "_SECTION")),
)


class FileVehicles(NamedTuple):
    arguments: dict[str, Any]
    """For `add_vehicles`."""
    clients: frozenset[float] | None
    """The nodes they may serve; None for all."""


def read_fleet(
    document: Document, depots: list[int], has_service: bool, default_count: int | None
) -> list[FileVehicles]:
    """One type for each run of vehicles that are alike, so that vehicle k stays the k-th."""
    shared: dict[str, list[float]] = {
        name: document.reals(key, None if name in _LISTS else 1)
        for key, name in _ARGUMENT_OF.items()
        if key in document.keys
    }
    # CVRPLIB's limit on a route's length counts service times in. LKH-3 writes 0 for no limit.
    if longest := document.real("DISTANCE"):
        shared["max_duration" if has_service else "max_distance"] = [longest]
    count = document.whole("VEHICLES") if "VEHICLES" in document.keys else default_count
    sections = {
        name: section
        for key, name in _ARGUMENT_OF.items()
        if (section := f"{key}_SECTION") in document.sections
    }
    runs: list[tuple[dict[str, list[float]], int | None]] = [(shared, count)]
    if sections:
        count = count or len(document.sections[next(iter(sections.values()))][1])
        columns = {
            name: document.amounts(section, count)
            if name == "capacity"
            else document.rows(section, count, None if name in _LISTS else 1)
            for name, section in sections.items()
        }
        singles = (
            shared | {name: rows[k] for name, rows in columns.items()} for k in range(1, count + 1)
        )
        runs = [(alike, len(list(run))) for alike, run in groupby(singles)]
    if len(depots) > 1 and any("start" not in values for values, _ in runs):
        raise document.sections["DEPOT_SECTION"][0].fail(
            "there are several depots; give each vehicle one in a VEHICLES_DEPOT_SECTION"
        )
    return [
        _vehicles(values, "vehicle" if len(runs) == 1 else f"type {number}", size)
        for number, (values, size) in enumerate(runs, 1)
    ]


def _vehicles(values: dict[str, list[float]], name: str, count: int | None) -> FileVehicles:
    def node(number: float) -> float:
        return int(number) if number.is_integer() else number

    arguments: dict[str, Any] = {key: row[0] for key, row in values.items() if key not in _LISTS}
    if "start" in values:
        arguments["start"] = node(arguments["start"])
    if "capacity" in values:
        arguments["capacity"] = as_load(values["capacity"])
    # As in PyVRP, a vehicle reloads only at depots listed for it, and by default at will.
    reloads = arguments.pop("reloads", math.inf)
    if reloads and values.get("reload_at"):
        arguments.update(reloads=reloads, reload_at=list(map(node, values["reload_at"])))
    clients = frozenset(values["clients"]) if "clients" in values else None
    return FileVehicles({**arguments, "name": name, "count": count}, clients)
