"""Packing travel models into arrays: tables, or for large problems just the coordinates."""

from collections.abc import Sequence
from typing import Final

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.instance import Floats, Records, Travel
from vrpbtw.model.limits import check_matrix_size
from vrpbtw.model.travel.base import Legs
from vrpbtw.model.travel.coordinates import CoordinateLegs
from vrpbtw.model.travel.euclidean import EuclideanLegs
from vrpbtw.model.travel.great_circle import GreatCircleLegs

# Past this many cells, computing a leg beats fetching it from memory.
_MOST_CELLS_WORTH_TABULATING: Final = 1500**2


def pack_travel(
    legs_by_vehicle: Sequence[Legs], order: NDArray[np.intp], vehicles: Records, must_tabulate: bool
) -> Travel:
    """Travel between the sites in `order`. Fills in the travel fields of `vehicles`."""
    models = list({id(legs): legs for legs in legs_by_vehicle}.values())
    vehicles["table"] = [models.index(legs) for legs in legs_by_vehicle]
    computed = [legs for legs in legs_by_vehicle if isinstance(legs, CoordinateLegs)]
    is_large = len(models) * len(order) ** 2 > _MOST_CELLS_WORTH_TABULATING
    if is_large and not must_tabulate and len(computed) == len(legs_by_vehicle):
        for vehicle, legs in zip(vehicles, computed, strict=True):
            vehicle["speed"] = legs.speed
            if isinstance(legs, EuclideanLegs):
                vehicle["steps"], vehicle["lift"] = legs.steps, legs.lift
            if isinstance(legs, GreatCircleLegs):
                vehicle["diameter"] = legs.diameter
        no_tables = np.zeros((0, 0, 0))
        return Travel(computed[0].points[order], no_tables, no_tables)

    check_matrix_size(len(order), "the problem")
    distances, durations = zip(*(legs.matrices() for legs in models), strict=True)
    distance = _stacked(distances, order)
    are_equal = all(first is second for first, second in zip(distances, durations, strict=True))
    return Travel(np.zeros((0, 0)), distance, distance if are_equal else _stacked(durations, order))


def _stacked(tables: Sequence[Floats], order: NDArray[np.intp]) -> Floats:
    """The tables in the new order, with a last row and column of zeros for the open end."""
    stack = np.zeros((len(tables), len(order) + 1, len(order) + 1))
    for layer, table in zip(stack, tables, strict=True):
        for row, site in enumerate(order):
            layer[row, :-1] = table[site].take(order)
    return stack
