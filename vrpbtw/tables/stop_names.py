"""Which column names the rows of a stop list, when one customer may be on several."""

import unicodedata
from typing import Any

from vrpbtw.basics.errors import listed
from vrpbtw.tables.cells import Cells
from vrpbtw.tables.table import Row, id_in, warn
from vrpbtw.tables.vocabularies import STOP_COLUMNS, UNIQUE_IDS

_SPELLINGS = [spelling.strip() for spelling in STOP_COLUMNS.synonyms["id"].split(",")]


def id_column(cells: Cells) -> int:
    """The preferred one; but where that repeats a customer, the order numbers if there are any."""
    first, *others = cells.in_use("id") or cells.columns("id")
    if is_unique_id(cells, first) or not _has_repeats(cells, first):
        return first
    orders = (at for at in others if is_unique_id(cells, at) and not _has_repeats(cells, at))
    return next(orders, first)


def is_unique_id(cells: Cells, column: int) -> bool:
    spelling = _SPELLINGS[cells.headers[column].preference]
    return spelling in UNIQUE_IDS or spelling.split()[0] in ("order", "job")


def numbered(cells: Cells, named: list[tuple[Row, Any]]) -> list[Any]:
    """The names, with a second "Red Lion" as "Red Lion (2)"."""
    taken = {_form(name) for _, name in named}
    last_number: dict[str, int] = {}
    seen, copies, ids = set(), [], []
    for row, name in named:
        id, key = name, _form(name)
        while key in last_number and _form(id) in taken:
            last_number[key] += 1
            id = f"{name} ({last_number[key]})"
        last_number.setdefault(key, 1)
        taken.add(_form(id))
        ids.append(id)
        content = repr(row.cells)
        copies += [id] * (content in seen)
        seen.add(content)
    if copies:
        warn(
            f"{cells.table.source}: the rows of {listed(copies)} repeat earlier rows in every "
            "cell, and were read as further orders; delete any that is there by mistake"
        )
    return ids


def _has_repeats(cells: Cells, column: int) -> bool:
    cells_of_column = (row.cells[column] for row in cells.table.rows)
    names = [_form(id_in(cell)) for cell in cells_of_column if cell is not None]
    return len(set(names)) < len(names)


def _form(name: Any) -> str:
    return unicodedata.normalize("NFC", str(name))
