"""What a problem read from VROOM's input calls its parts, by which even a saved one is known."""

from itertools import count, takewhile

from vrpbtw.basics.checks import Id
from vrpbtw.model.snapshot import Snapshot


def location_node(index: int) -> str:
    return f"location {index}"


def depot_id(lon: float | None, lat: float | None) -> str:
    return f"depot {lon},{lat}"


def vehicle_name(id: Id, repeat: int) -> Id:
    """VROOM lets vehicles share an id, as for the shifts of one van: 7, then "7 #2"."""
    return f"{id} #{repeat + 1}" if repeat else id


def namesakes(snapshot: Snapshot, id: Id) -> list[Id]:
    return list(takewhile(snapshot.vehicles.__contains__, (vehicle_name(id, n) for n in count())))


def has_vrooms_matrices(snapshot: Snapshot) -> bool:
    return any(
        depot.node == str(depot.id).replace("depot ", "location ") != depot.id
        for depot in snapshot.statement.depots
    )


def needs_vrooms_server(snapshot: Snapshot) -> bool:
    return all(depot.id == depot_id(depot.lon, depot.lat) for depot in snapshot.statement.depots)
