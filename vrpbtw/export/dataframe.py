"""A listing as a pandas DataFrame."""

from typing import Any

from vrpbtw.basics.extras import require
from vrpbtw.export.columns import Column
from vrpbtw.export.listings import RowsName, spreadsheet_listing
from vrpbtw.model.units import units_of
from vrpbtw.plan.outcome import Outcome


def data_frame(outcome: Outcome, rows: RowsName) -> Any:
    pandas = require("pandas", extra="pandas", purpose="A DataFrame")
    listing, units = spreadsheet_listing(outcome, rows), units_of(outcome.snapshot.statement)

    def series(column: Column) -> Any:
        values = [column.value(row) for row in listing.rows]
        if column.kind == "label":
            return pandas.Series(values, dtype=_label_type(values))
        if column.kind == "moment" and units.time_unit is not None:
            moments = [None if time is None else units.moment(time) for time in values]
            dtype = "datetime64[us]" if units.origin else "timedelta64[us]"
            return pandas.Series(moments, dtype=dtype)
        return pandas.Series(values, dtype="int64" if column.kind == "count" else "float64")

    return pandas.DataFrame({column.name: series(column) for column in listing.all_columns})


def _label_type(values: list[Any]) -> str | None:
    """Left to itself, pandas turns whole numbers into floats if one cell is empty."""
    given = [value for value in values if value is not None]
    if not given or {type(value) for value in given} != {int}:
        return None
    if max(map(abs, given)) >= 2**63:
        return "object"
    return "int64" if len(given) == len(values) else "Int64"
