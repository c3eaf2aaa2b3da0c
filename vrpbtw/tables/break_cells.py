"""A fleet row's breaks: in columns of their own, or written out as in `30 at 11:30-13:30`."""

import re
from typing import Any, Final

from vrpbtw.model.breaks import Break
from vrpbtw.tables.cells import Cells
from vrpbtw.tables.moments import ranges_in
from vrpbtw.tables.table import Row
from vrpbtw.tables.time_cells import TimeCells

_WRITTEN: Final = re.compile(
    r"(?P<length>[^@]+?)\s*(?:(?:@|\b(?:at|between|from)\b)\s*(?P<window>.+)"
    r"|\b(?:after|every)\b\s*(?P<limits>.+))",
    re.IGNORECASE,
)
_LIMIT: Final = re.compile(r"(?:after\s+)?(.+?)\s+(?:of\s+)?(driving|work)(?:ing)?", re.IGNORECASE)
_FORMS: Final = "write '30 at 11:30-13:30', '45 after 4:30 driving' or '30 after 6:00 work'"
_WINDOW_COLUMNS: Final = ("break_open", "break_close", "break_window")


def breaks_in(cells: Cells, times: TimeCells, row: Row) -> list[Break]:
    windows = times.numbered_windows(row, *_WINDOW_COLUMNS)
    limits = cells.terms(row, dict.fromkeys(("after_driving", "after_work"), times.long_duration))
    breaks, lengths = [], {}
    for column in cells.filled(row, "break"):
        written = _written_out(cells, times, row, column)
        if written is None and (length := times.duration(row, column)):
            lengths[cells.headers[column].repeat] = (column, length)
        breaks += written or []
    for column in cells.filled(row, *_WINDOW_COLUMNS):
        if cells.headers[column].repeat not in lengths:
            raise cells.fail(row, column, "is for a break of no length; give one under 'break'")
    breaks += [Break(lengths[repeat][1], window=window) for repeat, window in windows]
    numbers = {cells.headers[column].repeat for column in cells.filled(row, *_WINDOW_COLUMNS)}
    unruled = [lengths[repeat] for repeat in lengths if repeat not in numbers]
    unruled += [(column, times.duration(row, column)) for column in cells.filled(row, "rest")]
    for column in cells.filled(row, "after_driving", "after_work")[:1]:
        if not unruled and not lengths:
            raise cells.fail(row, column, "is for a rest of no length; give one under 'rest'")
        _, length = unruled.pop() if unruled else next(iter(lengths.values()))
        breaks += [Break(length, **limits)] if limits else []
    for column, length in unruled:
        if length:
            raise cells.fail(row, column, f"does not say when; {_FORMS}")
    return breaks


def _written_out(cells: Cells, times: TimeCells, row: Row, column: int) -> list[Break] | None:
    """None if the cell holds only a length."""
    cell = row.cells[column]
    if isinstance(cell, Break | list | tuple):
        return [cell] if isinstance(cell, Break) else list(cell)
    if not isinstance(cell, str) or not (_WRITTEN.match(cell[:200]) or ranges_in(cell)):
        return None
    parts = (part.strip()[:200] for part in re.split(r"[;|\n]", cell))
    return [one for part in parts if part for one in _breaks(cells, times, row, column, part)]


def _breaks(cells: Cells, times: TimeCells, row: Row, column: int, text: str) -> list[Break]:
    written = _WRITTEN.fullmatch(text)
    if written is None:
        # A range alone is the break itself.
        fixed = times.ranges(row, column, text) if ranges_in(text) else []
        if not fixed or any(None in window for window in fixed):
            raise cells.fail(row, column, f"is not a break; {_FORMS}")
        return [Break(ends - begins, window=(begins, begins)) for begins, ends in fixed]
    length = times.duration(row, column, written["length"])
    if written["window"]:
        span = re.sub(r"\band\b", "-", written["window"])
        windows = times.ranges(row, column, span if ranges_in(span) else f"{span} - {span}")
        return [Break(length, window=window) for window in windows]
    limits: dict[str, Any] = {}
    for part in re.split(r"\s+(?:or|and)\s+|,\s+", written["limits"]):
        if not (limit := _LIMIT.fullmatch(part)):
            raise cells.fail(row, column, f"does not say after what; {_FORMS}")
        limits[f"after_{limit[2].lower()}"] = times.long_duration(row, column, limit[1])
    return [Break(length, **limits)]
