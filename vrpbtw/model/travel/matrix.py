"""Distances and durations given as tables."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, SupportsFloat, TypeAlias

import attrs
import numpy as np

from vrpbtw.model.checks import Id, as_ids
from vrpbtw.model.errors import ModelError, did_you_mean, shown
from vrpbtw.model.limits import MAX_MAGNITUDE, check_matrix_size
from vrpbtw.model.sites import Site
from vrpbtw.model.times import TimeUnit
from vrpbtw.model.travel.base import Floats, Legs, Travel


class _Array(Protocol):
    def __array__(self) -> Any: ...


TableLike: TypeAlias = _Array | Sequence[Sequence[SupportsFloat | None]]

_BY_CONTENT = attrs.cmp_using(eq=np.array_equal)


@attrs.frozen(init=False, repr=False)
class Matrix(Travel):
    """Square tables in which row i, column j is the leg from `ids[i]` to `ids[j]`.

    `inf`, `nan` or `None` in either table means no road. The diagonal is ignored, and so are ids
    that the problem does not use. The tables are copied.

    Attributes:
        ids: The stops and depots, in the order of the rows and columns.
        distance: Nested lists, an array, or a DataFrame (matched by label if labelled by the ids).
        duration: The same for travel times, in the problem's time unit; `distance` by default.
    """

    ids: tuple[Id, ...]
    distance: Floats = attrs.field(eq=_BY_CONTENT, hash=False)
    duration: Floats = attrs.field(eq=_BY_CONTENT, hash=False)

    def __init__(
        self, ids: Iterable[Id], distance: TableLike, duration: TableLike | None = None
    ) -> None:
        known = as_ids(ids, "Matrix: the id")
        check_matrix_size(len(known), "Matrix")
        for id, uses in Counter(known).items():
            if uses > 1:
                raise ModelError(f"Matrix: the id {shown(id)} is listed twice; list each id once")
        distances = _as_table(distance, known, "distance")
        durations = distances if duration is None else _as_table(duration, known, "duration")
        no_road = ~(np.isfinite(distances) & np.isfinite(durations))
        for table in (distances, durations):
            table[no_road] = np.inf
        distances.flags.writeable = durations.flags.writeable = False
        self.__attrs_init__(known, distances, durations)

    def __repr__(self) -> str:
        return f"Matrix({len(self.ids)} ids)"

    def _bind(self, sites: Sequence[Site], time_unit: TimeUnit | None) -> Legs:
        row_of = {id: row for row, id in enumerate(self.ids)}
        for site in sites:
            if site.id not in row_of:
                raise ModelError(
                    f"{site} is not among the ids of the Matrix{did_you_mean(site.id, self.ids)}; "
                    "add a row and a column for it"
                )
        return TableLegs(sites, [row_of[site.id] for site in sites], self.distance, self.duration)

    def _described(self) -> str:
        return "distances and travel times from the matrix"


class TableLegs(Legs):
    """Legs looked up in two tables, in which site i has row and column `rows[i]`."""

    def __init__(
        self, sites: Sequence[Site], rows: list[int], distance: Floats, duration: Floats
    ) -> None:
        super().__init__(sites)
        self._rows, self._distance, self._duration = rows, distance, duration

    def leg(self, origin: int, destination: int) -> tuple[float, float]:
        cell = self._rows[origin], self._rows[destination]
        return self._distance.item(cell), self._duration.item(cell)

    def outward(self, origin: int) -> tuple[Floats, Floats]:
        row = self._rows[origin]
        return self._distance[row, self._rows], self._duration[row, self._rows]

    def inward(self, destination: int) -> tuple[Floats, Floats]:
        column = self._rows[destination]
        return self._distance[self._rows, column], self._duration[self._rows, column]

    def matrices(self) -> tuple[Floats, Floats]:
        if self._rows == list(range(len(self._distance))):
            return self._distance, self._duration
        cells = np.ix_(self._rows, self._rows)
        distance = self._distance[cells]
        return distance, distance if self._duration is self._distance else self._duration[cells]


def _as_table(table: Any, ids: tuple[Id, ...], name: str) -> Floats:
    shape = f"give {len(ids)} rows of {len(ids)} numbers, one for each id"
    if hasattr(table, "loc") and set(getattr(table, "columns", ())) >= set(ids) <= set(table.index):
        table = table.loc[list(ids), list(ids)]
    if isinstance(table, Mapping):
        raise ModelError(f"Matrix: {name} is a mapping; {shape}, or use a Callback")
    try:
        if np.asarray(table).dtype.kind in "mM":
            raise ModelError(f"Matrix: {name} holds timedeltas; divide it by one time unit")
        values = np.array(table, dtype=np.float64, order="C")
    except ModelError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"Matrix: {name} {_first_flaw(table, ids)}; {shape}") from None
    if values.shape != (len(ids), len(ids)):
        raise ModelError(f"Matrix: {name} has the shape {values.shape}; {shape}")
    np.fill_diagonal(values, 0.0)
    out_of_range = (values < 0) | ((values > MAX_MAGNITUDE) & (values < np.inf))
    if out_of_range.any():
        row, column = divmod(int(out_of_range.argmax()), len(ids))
        raise ModelError(
            f"Matrix: the {name} from {shown(ids[row])} to {shown(ids[column])} is "
            f"{values[row, column]:g}; give 0 to {MAX_MAGNITUDE:g}, or None for no road"
        )
    return values


def _first_flaw(table: Any, ids: tuple[Id, ...]) -> str:
    for id, row in zip(ids, table if isinstance(table, Iterable) else (), strict=False):
        try:
            cells = np.array(row, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            return f"has something other than a number in the row of {shown(id)}"
        if cells.shape != (len(ids),):
            return f"has {cells.size} numbers in the row of {shown(id)}"
    return "is not a table of numbers"
