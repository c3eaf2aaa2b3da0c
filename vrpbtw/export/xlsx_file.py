"""The xlsx format. openpyxl lays the workbook out, and the cells are put in as XML.

Through openpyxl's own objects a cell takes twenty times as long, and through XlsxWriter's five.
"""

import datetime as dt
import functools
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from html import escape
from typing import Any, Final, NamedTuple

from vrpbtw.basics.extras import require

_WIDEST_COLUMN: Final = 70
_LONGEST_TEXT: Final = 32_767


class Cell(NamedTuple):
    value: str | float | dt.datetime | dt.time | dt.timedelta | None
    format: str = "General"
    width: int = 0


class Sheet(NamedTuple):
    title: str
    columns: Sequence[Sequence[Cell]]
    is_table: bool
    """Whether its headers are the first row, and not the first column."""


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    book = require("openpyxl", extra="excel", purpose="A workbook").Workbook()
    book.remove(book.active)
    filled = {}
    for number, sheet in enumerate(sheets, 1):
        page = book.create_sheet(sheet.title)
        filled[f"xl/worksheets/sheet{number}.xml"] = _lay_out(page, sheet), _rows(page, sheet)
    blank, file = io.BytesIO(), io.BytesIO()
    book.save(blank)
    with zipfile.ZipFile(blank) as parts, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as whole:
        for name in parts.namelist():
            xml = parts.read(name)
            if name in filled:
                xml = _with_rows(xml.decode(), *filled[name]).encode()
            whole.writestr(name, xml, compresslevel=4)
    return file.getvalue()


def _lay_out(page: Any, sheet: Sheet) -> str:
    """It returns the range of the cells."""
    from openpyxl.utils import get_column_letter

    for number, column in enumerate(sheet.columns, 1):
        # With room for the header's filter button.
        widest = max(column[0].width + 2, *(cell.width for cell in column))
        page.column_dimensions[get_column_letter(number)].width = min(widest + 2, _WIDEST_COLUMN)
    extent = f"A1:{get_column_letter(len(sheet.columns))}{len(sheet.columns[0])}"
    if sheet.is_table:
        page.freeze_panes, page.print_title_rows, page.auto_filter.ref = "A2", "1:1", extent
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    return extent


def _rows(page: Any, sheet: Sheet) -> str:
    from openpyxl.utils import get_column_letter

    style = functools.cache(functools.partial(_style, page, not sheet.is_table))
    columns = []
    for number, cells in enumerate(sheet.columns, 1):
        headers = 1 if sheet.is_table else len(cells) * (number == 1)
        columns.append(_cells(cells, get_column_letter(number), headers, style))
    rows = enumerate(zip(*columns, strict=True), 1)
    return "".join([f'<row r="{number}">{"".join(row)}</row>' for number, row in rows])


def _cells(
    cells: Sequence[Cell], letter: str, headers: int, style: Callable[[str, bool, bool], int]
) -> Iterator[str]:
    from openpyxl.utils.datetime import to_excel

    for row, (value, format, _) in enumerate(cells, 1):
        is_quoted = False
        if isinstance(value, str):
            # Excel would make a formula or an error of it at the next edit.
            is_quoted = value.startswith(("=", "+", "-", "@", "#"))
            text = escape(value[:_LONGEST_TEXT], quote=False).replace("\r", "&#13;")
            rest = f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>' if text else ">"
        elif value is None:
            rest = ">"
        elif isinstance(value, bool):
            rest = f' t="b"><v>{value:d}</v>'
        else:
            number = value if isinstance(value, (float, int)) else to_excel(value)  # type: ignore[no-untyped-call]
            rest = f"><v>{number:.16g}</v>"
        yield f'<c r="{letter}{row}" s="{style(format, is_quoted, row <= headers)}"{rest}</c>'


def _style(page: Any, wraps: bool, format: str, is_quoted: bool, is_header: bool) -> int:
    """Its number in the workbook, to which it is added."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill

    cell: Any = WriteOnlyCell(page)
    # Numbers too, which would otherwise run into the next column's text.
    cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=wraps)
    cell.number_format, cell.quotePrefix = format, is_quoted
    if is_header:
        cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", "E8ECF1")
    return int(cell.style_id)


def _with_rows(xml: str, extent: str, rows: str) -> str:
    xml = re.sub(r'(?<=<dimension ref=")[^"]*', extent, xml)
    before, after = re.split(r"<sheetData\s*(?:/>|></sheetData>)", xml)
    return f"{before}<sheetData>{rows}</sheetData>{after}"
