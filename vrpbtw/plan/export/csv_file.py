"""CSV that opens properly in a spreadsheet."""

import csv
import io
import math
from typing import Any, Literal, TypeAlias

from vrpbtw.model.checks import as_choice
from vrpbtw.model.tables.numerals import DecimalMark
from vrpbtw.model.tables.table import as_text_cell
from vrpbtw.plan.export.layout import known_positions
from vrpbtw.plan.export.rows import Rows
from vrpbtw.plan.outcome import Outcome

CsvRows: TypeAlias = Literal["visits", "routes", "unserved"]


def csv_text(outcome: Outcome, rows: CsvRows, decimal: DecimalMark) -> str:
    as_choice(rows, ("visits", "routes", "unserved"), "to_csv: rows")
    as_choice(decimal, (".", ","), "to_csv: decimal")
    positions, is_geographic = known_positions(outcome.snapshot)
    axes = (
        () if rows == "routes" or not positions else ("lon", "lat") if is_geographic else ("x", "y")
    )
    records = Rows(outcome)
    headers = [*records.headers(rows), *(reversed(axes) if is_geographic else axes)]

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            rounded = round(value, 7) if abs(value) >= 0.01 else value
            return f"{rounded:.12g}".replace(".", decimal) if math.isfinite(value) else ""
        return as_text_cell(value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if decimal == "." else ";")
    writer.writerow(headers)
    for record in getattr(records, rows)():
        record.update(zip(axes, positions.get(record.get("stop"), ()), strict=False))
        writer.writerow(cell(record.get(header)) for header in headers)
    return text.getvalue()
