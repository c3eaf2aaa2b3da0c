"""Bridges: legs that stand in for missing roads while the search passes through them.

A bridge's distance carries a mark that is far longer than any route. So every sum of distances
also counts its bridges, and no move needs to know of them.
"""

import numpy as np

from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.instance import Record


@inlined
def split_off_bridges(vehicle: Record, distance: float) -> tuple[float, float]:
    """The distance itself, and the number of bridges in it. In a detour both may be negative."""
    if vehicle.bridge_mark == 0:
        return distance, 0.0
    bridges = np.floor(distance / vehicle.bridge_mark + 0.5)
    return distance - bridges * vehicle.bridge_mark, bridges


@inlined
def distance_cost(vehicle: Record, marked: float) -> float:
    distance, bridges = split_off_bridges(vehicle, marked)
    return float(vehicle.distance_cost * distance + vehicle.bridge_cost * bridges)
