"""Typed columns over a plan's records, from which every flat format is written."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Final, Literal, NamedTuple, TypeAlias

from vrpbtw.basics.amounts import Amount, by_dimension
from vrpbtw.basics.json_values import plain
from vrpbtw.basics.times import as_datetime, format_time
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.units import Units

Kind: TypeAlias = Literal[
    "label", "count", "number", "coordinate", "moment", "duration", "distance"
]
"""A label is an id, a word or a field of `info`. The last three are in the problem's units."""
Record: TypeAlias = dict[str, Any]

# Some writer or reader gives these a meaning, even where a listing has no such column.
_RESERVED: Final = frozenset(
    ("route", "vehicle", "sequence", "stop", "kind", "trip", "reload", "served", "stroke")
) | {"x", "y", "lat", "lon"}


class Column(NamedTuple):
    name: str
    kind: Kind
    value: Callable[[Any], Any]
    """From a row to its cell; None if that is empty."""


class Listing(NamedTuple):
    rows: Sequence[Any]
    columns: Sequence[Column]
    optional: Sequence[Column] = ()
    """Those of the rules that the problem uses, and of `info`. They always go last."""

    def adding(self, *columns: Column) -> "Listing":
        return self._replace(columns=[*self.columns, *columns])

    @property
    def all_columns(self) -> list[Column]:
        return [*self.columns, *self.optional]

    def records(self, snapshot: Snapshot) -> Iterator[Record]:
        """With a time unit, moments are text; durations are always plain numbers."""
        columns, units = self.all_columns, Units(time_unit=snapshot.time_unit)
        moments = [column.name for column in columns if column.kind == "moment"]
        for row in self.rows:
            record = {column.name: column.value(row) for column in columns}
            for name in moments:
                if record[name] is not None:
                    record[name] = _stamp(record[name], units, snapshot.day)
            yield record


def constant(name: str, value: object) -> Column:
    return Column(name, "label", lambda _: value)


def amount_columns(snapshot: Snapshot, name: str, amount: Callable[[Any], Amount]) -> list[Column]:
    """One for each load dimension."""

    def column(dimension: str) -> Column:
        return Column(
            f"{name}_{dimension}" if dimension else name,
            "number",
            lambda row: by_dimension(amount(row)).get(dimension, 0.0),
        )

    return [column(dimension) for dimension in snapshot.dimensions]


def with_info(listing: Listing, owners: Iterable[Any], owner_of: Callable[[Any], Any]) -> Listing:
    """With a column for each `info` field of the owners. A name that is taken gets a prefix."""
    fields = {field: None for owner in owners for field in owner.info}
    taken = {*_RESERVED, *(column.name.casefold() for column in listing.all_columns)}

    def column(field: str) -> Column:
        name = field
        while name.strip().casefold() in taken:
            name = f"info_{name}"
        taken.add(name.strip().casefold())
        return Column(name, "label", lambda row: flat(owner_of(row).info.get(field)))

    return listing._replace(optional=[*listing.optional, *map(column, fields)])


def flat(value: object) -> object:
    """A list or a mapping as JSON text, since a cell holds one value."""
    is_nested = isinstance(value, list | tuple | Mapping)
    return json.dumps(plain(value), ensure_ascii=False) if is_nested else value


def _stamp(time: float, units: Units, day: dt.date | None) -> float | str:
    if units.time_unit is None:
        return time
    if day is None or units.span(time) is None:
        return format_time(time, units.time_unit, with_seconds=True)
    moment = as_datetime(time, units.time_unit, day) + dt.timedelta(seconds=0.5)
    # With a space, which spreadsheets take for a date; with a T they do not.
    return moment.isoformat(" ", "seconds")
