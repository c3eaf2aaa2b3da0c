"""A plan as an Excel workbook: a summary, and a sheet for each listing."""

import datetime as dt
import io
import math
import re
from collections.abc import Sequence
from typing import Any, Final, NamedTuple

from vrpbtw.basics.extras import require
from vrpbtw.export.columns import Kind
from vrpbtw.export.facts import served_count
from vrpbtw.export.listings import LISTINGS, spreadsheet_listing
from vrpbtw.export.wording import faults_of, notes_of
from vrpbtw.model.units import Units, units_of
from vrpbtw.plan.outcome import Outcome
from vrpbtw.tables.table import as_text_cell

_NOT_IN_XML: Final = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXCEL_DIGITS: Final = 15
_WIDEST_COLUMN: Final = 70


class _Cell(NamedTuple):
    value: Any
    format: str = "General"
    width: int = 0


def workbook_bytes(outcome: Outcome) -> bytes:
    book = require("openpyxl", extra="excel", purpose="A workbook").Workbook()
    book.remove(book.active)
    units = units_of(outcome.snapshot.statement)
    summary = [
        [_label(name), _cell(value, kind, units)] for name, kind, value in _summary(outcome, units)
    ]
    _add_sheet(book, "Summary", summary, is_table=False)
    for name in LISTINGS:
        listing = spreadsheet_listing(outcome, name)
        if listing.rows or name not in ("breaks", "reloads"):
            columns = listing.all_columns
            rows = [[_cell(c.value(row), c.kind, units) for c in columns] for row in listing.rows]
            headers = [_label(column.name) for column in columns]
            _add_sheet(book, name.title(), [headers, *rows], is_table=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _summary(outcome: Outcome, units: Units) -> list[tuple[str, Kind, Any]]:
    snapshot = outcome.snapshot
    lines: list[tuple[str, Kind, Any]] = [
        ("Plan", "label", snapshot.statement.name or "plan"),
        ("Day", "label", units.date or None),
        ("As of", "moment", snapshot.now),
        ("Status", "label", outcome.status.value),
        ("Routes", "count", len(outcome.routes)),
        ("Stops served", "count", served_count(outcome)),
        ("Stops not served", "count", len(outcome.unserved)),
        ("Distance", "distance", outcome.distance),
        ("Duration", "duration", outcome.duration),
        ("Cost", "number", outcome.cost),
        ("Lower bound", "number", outcome.lower_bound),
    ]
    lines += [("Violation", "label", violation.message) for violation in faults_of(outcome)]
    lines += [("Note", "label", note) for note in notes_of(outcome)]
    return [line for line in lines if line[2] is not None]


def _cell(value: Any, kind: Kind, units: Units) -> _Cell:
    """Formats round what is shown, and name its unit."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return _Cell(None)
    if kind in ("label", "count"):
        return _label(value)
    if kind == "moment" and units.time_unit is not None:
        # A format would cut the seconds off, and so differ from the drivers' sheets.
        return _moment(units.moment(units.to_minute(value)))
    if kind == "duration" and units.time_unit is not None:
        return _Cell(units.span(value), "[h]:mm", 7)
    if kind == "distance" and units.metres in (1, 1000):
        # A comma at the end of a format divides what is shown by 1,000.
        format = '0.0," km"' if units.metres == 1 else '0.0" km"'
        return _Cell(value, format, len(units.distance(value)))
    has_many_digits = round(value, 7) != value and abs(value) >= 0.1
    if has_many_digits and kind != "coordinate":
        return _Cell(value, "0.00", len(f"{value:.2f}"))
    return _Cell(value, width=len(f"{value:.11g}"))


def _moment(value: dt.datetime | dt.timedelta | None) -> _Cell:
    if isinstance(value, dt.datetime):
        return _Cell(value, "yyyy-mm-dd hh:mm", 16)
    if value is not None and value.days == 0:
        return _Cell((dt.datetime.min + value).time(), "hh:mm", 5)
    return _Cell(value, "[h]:mm", 7)


def _label(value: object) -> _Cell:
    is_too_long = isinstance(value, int) and len(str(abs(value))) > _EXCEL_DIGITS
    if not isinstance(value, str) and not is_too_long:
        is_whole = type(value) is int  # General would show a long one as 1.2E+12.
        return _Cell(value, "0" if is_whole else "General", len(str(value)))
    text = _NOT_IN_XML.sub(lambda found: repr(found[0])[1:-1], str(value))
    if text.startswith("'"):  # Our readers take one off where it stands before a formula's sign.
        text = as_text_cell(text)
    return _Cell(text, width=len(text))


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[_Cell]], *, is_table: bool) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(title)
    # Numbers too, which would otherwise run into the next column's text.
    left = Alignment(horizontal="left", vertical="top", wrap_text=not is_table)
    for row_number, row in enumerate(rows, 1):
        for column_number, (value, format, _) in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number, value)
            cell.alignment = left
            if format != "General":
                cell.number_format = format
            if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "#")):
                # openpyxl would store a formula or an error, and Excel make one at the next edit.
                cell.data_type, cell.quotePrefix = "s", True
    for number, column in enumerate(zip(*rows, strict=True), 1):
        # With room for the header's filter button.
        widest = max(column[0].width + 2, *(cell.width for cell in column))
        sheet.column_dimensions[get_column_letter(number)].width = min(widest + 2, _WIDEST_COLUMN)
    for cell in sheet[1] if is_table else sheet["A"]:
        cell.font, cell.fill = (
            Font("Calibri", 11, bold=True),
            PatternFill("solid", fgColor="E8ECF1"),
        )
    if is_table:
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.auto_filter.ref = sheet.dimensions
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
