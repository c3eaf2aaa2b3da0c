"""What the columns of a plan's table mean."""

from collections.abc import Callable, Mapping
from typing import Final

from vrpbtw.basics.errors import FormatError, listed, shown
from vrpbtw.tables.headers import Vocabulary, interpret, is_harmless
from vrpbtw.tables.table import Table, id_in, warn
from vrpbtw.tables.vocabularies import STOP_COLUMNS
from vrpbtw.tables.words import words_of

PLAN_COLUMNS: Final = Vocabulary(
    synonyms={
        "route": "route, route id, route no, route number, route name, tour, run",
        "trip": "trip, trip no, trip number",
        "stop": "stop, stop id, id, customer id, customer, job id, job, node, location, name",
        "sequence": "sequence, seq, position, order, stop no, stop number, stop sequence, step, "
        "stop order, visit order, visit, visit no, visit number, rank, drop no, drop number, "
        "drop order, drop sequence",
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
    table: Table, renamed: Mapping[str, str], may_reload: bool, stops_in: Callable[[int], int]
) -> dict[str, list[int]]:
    """The columns of each meaning, the likeliest first.

    `stops_in` says how many of the problem's stops a column names.
    """
    new_names = {words_of(old): new for old, new in renamed.items()}
    headers = [
        (interpret(new_names.get(words_of(text), text), PLAN_COLUMNS), at)
        for at, text in enumerate(table.headers)
    ]
    columns: dict[str, list[int]] = {}
    mapped = [at for at, text in enumerate(table.headers) if words_of(text) in new_names]
    for _, header, column in sorted((at not in mapped, one, at) for one, at in headers if one):
        columns.setdefault(header.meaning, []).append(column)
    if not set(columns.get("stop", ())) & set(mapped):
        _settle_stops(table, columns, mapped, stops_in)
    owners = columns.get("vehicle") or columns.get("driver")
    if "route" not in columns and "trip" in columns and not (owners and may_reload):
        columns["route"] = columns.pop("trip")
    if owners:
        columns.setdefault("route", owners)
    for meaning in ("route", "stop"):
        if meaning not in columns:
            raise FormatError(
                f"{table.source} has no {meaning!r} column among {listed(table.headers)}; "
                f"a plan needs 'route' and 'stop'. Say which it is with columns= "
                f"(--column 'your header={meaning}')"
            )
    unknown = [
        table.headers[at]
        for header, at in headers
        if header is None
        and at not in columns["stop"]
        and not is_harmless(table, at)
        and not _RESULTS & set(words_of(table.headers[at]).split())
    ]
    if unknown and (absent := [name for name in ("sequence", "vehicle") if name not in columns]):
        warn(
            f"{table.source}: {listed(unknown)} was not read; if it gives the "
            f"{' or '.join(absent)}, say so with columns= (--column HEADER=MEANING)"
        )
    return columns


def _settle_stops(
    table: Table, columns: dict[str, list[int]], mapped: list[int], stops_in: Callable[[int], int]
) -> None:
    """A dispatcher's "Stop" may count 1, 2, 3, while an "Order no" or "Customer" names the stop."""
    candidates = [
        at
        for at, text in enumerate(table.headers)
        if at in columns.get("stop", ())
        or (at not in mapped and (one := interpret(text, STOP_COLUMNS)) and one.meaning == "id")
    ]
    first = columns.get("stop", [None])[0]
    found = 0 if first is None else stops_in(first)
    if 2 * found > len(table.rows) or not candidates:
        return
    best = max(candidates, key=stops_in)
    if stops_in(best) < max(2 * found, 1):
        return
    columns["stop"] = [best]
    if others := [at for at in columns.pop("sequence", ()) if at != best]:
        columns["sequence"] = others
    if first is None:
        return
    counts = not others and all(str(id_in(row.cells[first])).isdecimal() for row in table.rows)
    if counts:
        columns["sequence"] = [first]
    header = table.headers[first]
    warn(
        f"{table.source}: {shown(header)} names few stops or none, so they were read from "
        f"{shown(table.headers[best])}{', with those numbers as their order' * counts}; "
        f"overrule that with columns= (--column {shown(f'{header}=stop')})"
    )
