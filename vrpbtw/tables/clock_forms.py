"""Clock times that only their whole columns give away: `8.30`, `0830`, and pandas' day in 1900."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final

from vrpbtw.basics.errors import shown
from vrpbtw.basics.times import TimeUnit
from vrpbtw.tables.cells import Cells
from vrpbtw.tables.moments import moment_in, ranges_in, with_unit
from vrpbtw.tables.numerals import readings
from vrpbtw.tables.table import warn

_DOTTED: Final = re.compile(
    r"(?<![\d.:])(\d\d?)[.,]([0-5]\d)(?![.:]?\d|\s*(?:min|sec|hour|[ap]\.?m))(?:\s*h(?:rs?)?\b)?",
    re.IGNORECASE,
)
_DAY_ZERO: Final = re.compile(r"(?:1899-12|190[04]-01)-\d\d[ T]\d\d:\d\d:\d\d")
_LATEST_HOUR: Final = 36
# 8.25 and 8.50 are as likely to be a quarter and a half past eight.
_SURELY_MINUTES: Final = {*range(5, 60, 5), 59} - {25, 50}


def count_from_day_zero(cells: Cells, meanings: Sequence[str]) -> None:
    """`read_excel` gives 26:00 as 2:00 on 1 January 1900, where `to_datetime` puts 2:00 itself."""
    found = {
        at: [one for row in cells.table.rows if (one := _undated(row.cells[at])) is not None]
        for at in cells.columns(*meanings)
    }
    late = {at: [one for one in found[at] if _is_in_1900(one)] for at in found}
    is_mixed = any(0 < len(late[at]) < len(found[at]) for at in found)
    has_others = any(len(late[at]) < len(found[at]) for at in found)
    for at in found:
        is_night = cells.headers[at].meaning != "open" and all(one.hour < 8 for one in late[at])
        is_a_day_on = is_mixed or (has_others and is_night)
        if late[at] and is_night and not has_others and not cells.in_use("open"):
            cells.warn(
                f"{cells.table.source}: {late[at][0]} was read as {late[at][0]:%H:%M}; if it is "
                "past midnight, give read_problem the workbook itself, or write 26:00 for 2:00"
            )
        for row in cells.table.rows if found[at] else ():
            if isinstance(one := _undated(row.cells[at]), dt.datetime) and one.year > 1899:
                row.cells[at] = one - dt.datetime(one.year, 1, 1)
                row.cells[at] += dt.timedelta(days=is_a_day_on and one.year == 1900)


def _undated(cell: Any) -> Any:
    if isinstance(cell, str) and _DAY_ZERO.fullmatch(cell) and moment_in(cell):
        return dt.datetime.fromisoformat(cell)
    if isinstance(cell, dt.datetime):
        return cell.replace(tzinfo=None) if cell.year in (1899, 1900, 1904) else None
    return cell if isinstance(cell, str | dt.time) and moment_in(cell) else None


def _is_in_1900(cell: Any) -> bool:
    return isinstance(cell, dt.datetime) and cell.year == 1900


def add_colons(
    sheets: Sequence[Cells], moments: Sequence[str], durations: Sequence[str], unit: TimeUnit | None
) -> None:
    """Turn `8.30` and `0830` into `8:30`, where the times as a whole are on a clock."""
    is_real = bool(sheets[0].columns("lat")) and unit is None
    columns = [
        (cells, at)
        for cells in sheets
        for at in cells.columns(*moments, "break")
        if cells.headers[at].unit in (None, "hours") or cells.headers[at].meaning == "break"
    ]
    written = [(cells, at, end) for cells, at in columns for end in _ends(cells, at)]
    has_clocks = any(moment_in(end) for *_, end in written)
    plain = [(cells, at, end) for cells, at, end in written if _number(end) is not None]
    ends = [end for *_, end in plain]
    if not has_clocks and _are_military(ends, is_real):
        _rewrite(columns, _military)
        return _tell(sheets, max(ends, key=_hundredths), _military)
    dotted = [end for end in ends if _hundredths(end) % 100 or _DOTTED.fullmatch(str(end))]
    if not dotted or not _fit_a_clock(ends) or max(map(_hundredths, ends)) < 300:
        return None
    is_typed = _are_typed(dotted)
    is_sure = is_typed and any(
        re.match(r"0\d[.,]", end) or (cells.mark == "," and "." in end and _DOTTED.fullmatch(end))
        for cells, _, end in plain
        if isinstance(end, str)
    )
    names_units = any(header.unit for cells in sheets for header in cells.headers.values())
    is_timed = is_real or names_units or has_clocks
    example = _telling(dotted) if is_typed or is_timed else None
    is_in_hours = unit == "hours" or any(cells.headers[at].unit for cells, at, _ in plain)
    if is_typed and is_timed and not example and not is_in_hours:
        example = None if any(_hundredths(end) % 100 for end in dotted) else dotted[0]
    if not is_sure and (is_in_hours or not example):
        # Elsewhere, plain times that are read as hours get a warning of their own.
        if example or (is_typed and names_units and not (is_in_hours or is_real or has_clocks)):
            doubt = example or max(dotted, key=_hundredths)
            warn(
                f"{sheets[0].table.source}: {doubt} was read as "
                f"{'decimal hours' if example else 'a plain number'}; for a clock time write "
                f"{_dotted(doubt)}"
            )
        return None
    _rewrite(columns, _dotted)
    lengths = [
        (cells, at)
        for cells in sheets
        for at in cells.columns(*durations)
        if cells.headers[at].unit in (None, "hours")
        and _fit_a_clock(ends := _ends(cells, at))
        and _are_typed(ends)
        and _telling(ends)
    ]
    _rewrite(lengths, _dotted)
    return None if is_sure and not lengths else _tell(sheets, example or dotted[0], _dotted)


def _ends(cells: Cells, at: int) -> list[Any]:
    """The times in a column. A break's length is none, and a pair from Python is no typing."""
    column = [row.cells[at] for row in cells.table.rows if row.cells[at] is not None]
    if cells.headers[at].meaning == "break":
        texts = (cell for cell in column if isinstance(cell, str) and _number(cell) is None)
        return [found[0] for text in texts for found in _DOTTED.finditer(text)]
    column = [cell for cell in column if not isinstance(cell, list | tuple)]
    pairs = (pair for cell in column for pair in ranges_in(cell) or [(cell, None)])
    return [end for pair in pairs for end in pair if end is not None]


def _number(end: Any) -> float | None:
    if isinstance(end, str):
        typed = with_unit(end)
        number = typed[0] if typed and _DOTTED.fullmatch(end) else end
        end = min(readings(number).values(), default=None)
    return end if isinstance(end, int | float) and abs(end) < 1e15 else None


def _hundredths(end: Any) -> float:
    return round(100 * (_number(end) or 0), 6)


def _fit_a_clock(ends: Iterable[Any]) -> bool:
    return all(
        0 <= size <= 100 * _LATEST_HOUR and size % 1 == 0 and size % 100 < 60
        for size in map(_hundredths, ends)
    )


def _are_typed(ends: Iterable[Any]) -> bool:
    return all(isinstance(end, str) and _DOTTED.fullmatch(end) for end in ends)


def _telling(ends: Sequence[Any]) -> Any:
    """One that nobody would write for decimal hours, if all are round times."""
    is_round = all(_hundredths(end) % 100 in {0, 25, 50, *_SURELY_MINUTES} for end in ends)
    telling = (end for end in ends if _hundredths(end) % 100 in _SURELY_MINUTES)
    return next(telling, None) if is_round else None


def _are_military(ends: Sequence[Any], is_real: bool) -> bool:
    """As minutes, times such as 1700 would be on the next day."""
    times = {_hundredths(end) / 100 for end in ends} - {0}
    fit = all(100 <= time <= 2400 and time % 100 in {0, 25, 50, *_SURELY_MINUTES} for time in times)
    is_padded = any(re.fullmatch(r"0[1-9]\d\d", str(end)) for end in ends)
    return fit and (is_padded or (is_real and len(times) > 2 and max(times) > 1440))


def _dotted(cell: Any) -> Any:
    if _number(cell) is not None:
        return "{}:{:02}".format(*divmod(round(_hundredths(cell)), 100))
    if not isinstance(cell, str) or moment_in(cell):
        return cell
    text = _DOTTED.sub(r"\1:\2", cell)
    # The whole hour in "8-10.30".
    return re.sub(
        r"(?<![\w.:/-])(\d\d?)(?=\s*[-–]\s*\d\d?(?::|$))|(?<=[-–])\s*(\d\d?)$", r"\1\2:00", text
    )


def _military(cell: Any) -> Any:
    text = cell if isinstance(cell, str) else f"{cell:03.0f}"
    return re.sub(r"(?<![\d.:])(\d\d?)(\d\d)(?:\.0)?(?![\d.:])", r"\1:\2", text)


def _rewrite(columns: Iterable[tuple[Cells, int]], form: Callable[[Any], Any]) -> None:
    for cells, at in columns:
        is_break = cells.headers[at].meaning == "break"
        for row in cells.table.rows:
            is_number = _number(cell := row.cells[at]) is not None
            if not is_break if is_number else isinstance(cell, str):
                row.cells[at] = form(cell)


def _tell(sheets: Sequence[Cells], example: Any, form: Callable[[Any], Any]) -> None:
    warn(
        f"{sheets[0].table.source}: times such as {shown(example)} were read as on a clock, "
        f"{form(example)}; write them so to be sure, or name another unit in their headers"
    )
