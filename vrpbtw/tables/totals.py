"""Telling a last row of totals from a stop or a vehicle."""

import math
from collections.abc import Mapping
from typing import Any, Final

import attrs

from vrpbtw.tables.headers import Header
from vrpbtw.tables.numerals import readings
from vrpbtw.tables.table import Table, UnworkedFormula
from vrpbtw.tables.words import word_set, words_of

_LABELS: Final = word_set("total totals sum grandtotal subtotal summe gesamt totaal totale somme")
_PLACES: Final = ("kind", "x", "y", "lat", "lon", "node")
_SUMMED: Final = ("x", "y", "lat", "lon", "demand", "delivery", "pickup", "capacity", "count")
_NAMES: Final = ("id", "name", "plate")


def without_totals(table: Table, headers: Mapping[int, Header]) -> Table:
    is_totals = len(table.rows) > 1 and _ends_with_totals(table, headers)
    return attrs.evolve(table, rows=table.rows[:-1]) if is_totals else table


def _ends_with_totals(table: Table, headers: Mapping[int, Header]) -> bool:
    """A stop may be called Total too, but then it has a place or a kind of its own."""
    *body, last = table.rows

    def columns(meanings: tuple[str, ...]) -> list[int]:
        return [at for at, header in headers.items() if header.meaning in meanings]

    def is_sum(at: int) -> bool:
        return _is_sum(last.cells[at], [row.cells[at] for row in body])

    summed = [at for at in columns(_SUMMED) if last.cells[at] is not None]
    adds_up = bool(summed) and all(map(is_sum, summed))
    has_place = any(last.cells[at] is not None and not is_sum(at) for at in columns(_PLACES))
    if any(words_of(str(cell)).replace(" ", "") in _LABELS for cell in last.cells):
        others_have_places = any(body[0].cells[at] is not None for at in columns(_PLACES))
        return not has_place and (adds_up or others_have_places or not columns(("id",)))
    # With no label, the name is empty; or, from pandas, all the names run together.
    names = [at for at in columns(_NAMES) if body[-1].cells[at] is not None]
    is_nameless = all(
        last.cells[at] is None or (len(str(last.cells[at])) > 3 and is_sum(at)) for at in names
    )
    return adds_up and len(body) > 1 and bool(names) and is_nameless and not has_place


def _is_sum(total: Any, cells: list[Any]) -> bool:
    parts = [cell for cell in cells if cell is not None]
    if isinstance(total, UnworkedFormula) or str(total) == "".join(map(str, parts)):
        return len(parts) > 1 or isinstance(total, UnworkedFormula) or bool(_values(total))
    return any(
        math.isclose(
            value, sum(_values(part).get(mark, 0) for part in parts), rel_tol=1e-6, abs_tol=0.006
        )
        for mark, value in _values(total).items()
    )


def _values(cell: Any) -> Mapping[Any, float]:
    if isinstance(cell, int | float):
        return dict.fromkeys(".,", float(cell)) if abs(cell) < 1e300 else {}
    return readings(cell) if isinstance(cell, str) else {}
