"""Tables in Excel workbooks."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from vrpbtw.model.errors import FormatError, InputWarning, VrpbtwError, listed, shown
from vrpbtw.model.extras import require
from vrpbtw.model.limits import MAX_FILE_BYTES
from vrpbtw.model.tables.table import CellNumber, Table, check_row_count
from vrpbtw.readers.grids import MOST_TITLE_ROWS, Recogniser, header_score, table_in


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_xlsx(content: bytes, source: str, is_header: Recogniser, sheet: str | None) -> Table:
    """The named sheet, or else the one whose headers fit best."""
    openpyxl = require("openpyxl", extra="excel", purpose=f"Reading {source}")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise FormatError(
                    f"{source} unpacks to over {MAX_FILE_BYTES // 2**20} MiB, the limit; "
                    "copy the table into a workbook of its own"
                )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            title = _choose_sheet(values, source, is_header, sheet)
            place = f"{source}, sheet {shown(title)}"
            return table_in(
                _grid(values[title], formulas[title], place), place, "row", is_header, False
            )
    except (VrpbtwError, InputWarning):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise FormatError(
            f"{source} is not a readable xlsx workbook ({shown(str(error))}); "
            "open it in a spreadsheet and save it again, as xlsx or CSV"
        ) from error


def _choose_sheet(workbook: Any, source: str, is_header: Recogniser, wanted: str | None) -> str:
    if wanted is not None:
        if wanted not in workbook.sheetnames:
            raise FormatError(
                f"{source} has no sheet {shown(wanted)}; choose from {listed(workbook.sheetnames)}"
            )
        return wanted
    scores = {}
    for sheet in workbook.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()
            top = islice(sheet.iter_rows(values_only=True), MOST_TITLE_ROWS)
            scores[str(sheet.title)] = max((header_score(row, is_header) for row in top), default=0)
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]]:
        raise FormatError(
            f"{source}: the sheets {listed(best)} all look like the table; "
            "choose one with sheet= (--sheet)"
        )
    return best[0]


def _grid(values: Any, formulas: Any, place: str) -> Iterator[tuple[int, list[Any]]]:
    # The size that a sheet states for itself is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    merged = _merged_down(values, place)
    above: list[Any] = []
    for number, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        for cell, written in zip(cells, sources, strict=True):
            if cell.value is None and written.data_type == "f" and cell.data_type != "str":
                raise FormatError(
                    f"{place}, cell {written.coordinate}: the formula has no saved result; "
                    "open the file in a spreadsheet and save it"
                )
        row = [_value(cell) for cell in cells]
        if any(value is not None for value in row):
            check_row_count(number, place)
            row += [None] * (len(above) - len(row))
            for column, value in enumerate(above):
                if any(number in rows for rows in merged.get(column, ())):
                    row[column] = value
            above = row
        yield number, row


def _merged_down(sheet: Any, place: str) -> dict[int, list[range]]:
    """By column, the rows that share the cell above; a streamed sheet has this only as XML."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:
        xml = source.read()
    if re.search(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"', xml):
        message = f"{place} has hidden or filtered rows, which are read too; delete any unwanted"
        warnings.warn(message, InputWarning, stacklevel=2)
    merged: dict[int, list[range]] = {}
    for column, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml):
        rows = range(int(first) + 1, int(last) + 1)
        merged.setdefault(column_index_from_string(column.decode()) - 1, []).append(rows)
    return merged


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, dt.datetime) and value.year <= 1900:
        # A time past 24:00, which Excel counts from its day zero.
        return value - dt.datetime(1899, 12, 31)
    if type(value) not in (int, float):
        return value
    number = CellNumber(value)
    number.text = str(int(value) if number.is_integer() else value)
    if re.fullmatch("0+", cell.number_format or ""):
        number.text = number.text.zfill(len(cell.number_format))
    return number
