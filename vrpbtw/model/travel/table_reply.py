"""The parts of a routing provider's table reply, which OSRM and openrouteservice lay out alike."""

from typing import Any, Final

import numpy as np

from vrpbtw.basics.errors import ModelError
from vrpbtw.basics.json_values import Json
from vrpbtw.model.travel.base import Floats

# Between two points on one street, OSRM's rounding can give a little less than nothing.
MOST_ROUNDING: Final = 1.0


def table_in(reply: Json, key: str) -> Floats:
    """With NaN where there is no road. A whole -1 stays, as some write that for no road."""
    table = raw_table_in(reply, key)
    table[(table < 0) & (table > -MOST_ROUNDING)] = 0.0
    return table


def raw_table_in(reply: Json, key: str) -> Floats:
    try:
        table = np.array(reply[key], dtype=np.float64)
    except (KeyError, TypeError, ValueError, OverflowError):
        table = np.empty(0)
    if table.ndim != 2:
        raise ModelError(f"the reply has no {key!r} as equal rows of numbers")
    return table


def waypoints_in(reply: Json, key: str, count: int) -> tuple[Floats, Floats]:
    """The points on the roads, and the metres from each to what was asked for; NaN if not given."""

    def figures(waypoint: Any) -> list[Any]:
        lon, lat, *_ = waypoint.get("location") or (None, None)
        return [lon, lat, waypoint.get("distance", waypoint.get("snapped_distance"))]

    try:
        given = reply.get(key) or [None] * count
        rows = np.array([figures(entry or {}) for entry in given], dtype=np.float64)
    except (AttributeError, TypeError, ValueError, OverflowError):
        rows = np.empty(0)
    if rows.shape != (count, 3) or np.isinf(rows).any():
        raise ModelError(f"the reply's {key!r} are not {count} waypoints, to fit its table")
    rows[np.isnan(rows[:, 1]), 0] = np.nan
    return rows[:, :2], rows[:, 2]
