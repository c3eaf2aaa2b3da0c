"""What the columns of a plan's table mean."""

from collections.abc import Mapping
from typing import Final

from vrpbtw.model.errors import FormatError, listed
from vrpbtw.model.tables.headers import Vocabulary, interpret, is_harmless
from vrpbtw.model.tables.table import Table, warn
from vrpbtw.model.tables.words import words_of

PLAN_COLUMNS: Final = Vocabulary(
    synonyms={
        "route": "route, route id, route no, route number, route name, tour, run",
        "trip": "trip, trip no, trip number",
        "stop": "stop, stop id, id, customer id, customer, job id, job, node, location, name",
        "sequence": "sequence, seq, position, order, stop no, stop number, stop sequence, step, "
        "stop order, visit order, visit, visit no, visit number, rank",
        "vehicle": "vehicle, vehicle type, vehicle id, vehicle name, assigned vehicle, truck, van, "
        "truck type, truck id, truck name, lorry",
        "driver": "driver, driver name, driver id, driver no, driver number, assigned driver, "
        "assigned to, courier, registration, reg, reg no, registration number, plate, "
        "number plate, licence plate, license plate, vehicle registration, vehicle reg, "
        "vehicle no, vehicle number, truck no, truck number",
        "reload": "reload",
        "kind": "kind, type",
    }
)
"""A "driver" is whatever may point to a vehicle type without having to be its name."""

_RESULTS: Final = frozenset(
    (
        *("arrival", "eta", "start", "departure", "wait", "waiting", "open", "close", "late"),
        *("setup", "service", "duration", "demand", "load", "distance", "index"),
        *("x", "y", "lat", "lon", "latitude", "longitude"),
    )
)


def plan_columns(
    table: Table, renamed: Mapping[str, str], may_reload: bool
) -> dict[str, list[int]]:
    """The columns of each meaning, the likeliest first."""
    new_names = {words_of(old): new for old, new in renamed.items()}
    headers = [
        (interpret(new_names.get(words_of(text), text), PLAN_COLUMNS), at)
        for at, text in enumerate(table.headers)
    ]
    columns: dict[str, list[int]] = {}
    for header, column in sorted((header, at) for header, at in headers if header):
        columns.setdefault(header.meaning, []).append(column)
    owners = columns.get("vehicle") or columns.get("driver")
    if "route" not in columns and "trip" in columns and not (owners and may_reload):
        columns["route"] = columns.pop("trip")
    if owners:
        columns.setdefault("route", owners)
    for meaning in ("route", "stop"):
        if meaning not in columns:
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
    if unknown and (absent := [name for name in ("sequence", "vehicle") if name not in columns]):
        warn(
            f"{table.source}: {listed(unknown)} was not read; if it gives the "
            f"{' or '.join(absent)}, say so with columns= (--column HEADER=MEANING)"
        )
    return columns
