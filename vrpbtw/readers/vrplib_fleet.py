"""The vehicles of a VRPLIB file."""

from itertools import groupby
from typing import Any, Final, NamedTuple

from vrpbtw.readers.vrplib_syntax import Document

_ALLOWED: Final = "VEHICLES_ALLOWED_CLIENTS_SECTION"
# Each may be a key, for all vehicles, or a section with one row for each.
_ARGUMENT_OF: Final = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_UNIT_DURATION_COST": "time_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
FLEET_NAMES: Final = (
    *("VEHICLES", "DISTANCE", _ALLOWED),
    *(name + suffix for name in _ARGUMENT_OF for suffix in ("", "_SECTION")),
)


class FileVehicles(NamedTuple):
    arguments: dict[str, Any]
    """For `add_vehicles`."""
    clients: frozenset[float] | None
    """The nodes they may serve; None for all."""


def read_fleet(document: Document, depots: list[int], has_service: bool) -> list[FileVehicles]:
    """One type for each run of vehicles that are alike, so that vehicle k stays the k-th."""
    shared = {_ARGUMENT_OF[key]: document.real(key) for key in _ARGUMENT_OF if key in document.keys}
    if "DISTANCE" in document.keys:
        # CVRPLIB's limit on a route's length counts service times in.
        shared["max_duration" if has_service else "max_distance"] = document.real("DISTANCE")
    count = document.whole("VEHICLES")
    sections = [name for name in FLEET_NAMES if name in document.sections]
    if sections:
        count = count or len(document.sections[sections[0]][1])
        columns = {
            name: document.rows(name, count, None if name == _ALLOWED else 1) for name in sections
        }
        clients = columns.pop(_ALLOWED, None)
        singles = [
            FileVehicles(
                shared
                | {
                    _ARGUMENT_OF[name[: -len("_SECTION")]]: rows[k][0]
                    for name, rows in columns.items()
                },
                None if clients is None else frozenset(clients[k]),
            )
            for k in range(1, count + 1)
        ]
        runs = [(alike, len(list(run))) for alike, run in groupby(singles)]
        fleet = [
            FileVehicles({**alike.arguments, "count": size}, alike.clients) for alike, size in runs
        ]
    else:
        fleet = [FileVehicles({**shared, "count": count}, None)]
    for number, (arguments, _) in enumerate(fleet, 1):
        arguments["name"] = "vehicle" if len(fleet) == 1 else f"type {number}"
        if (start := arguments.get("start")) is not None:
            arguments["start"] = int(start) if start.is_integer() else start
        elif len(depots) > 1:
            raise document.sections["DEPOT_SECTION"][0].fail(
                "there are several depots; give each vehicle one in a VEHICLES_DEPOT_SECTION"
            )
    return fleet
