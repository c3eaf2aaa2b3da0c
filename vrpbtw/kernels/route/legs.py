"""The distance and duration from one site to another."""

import math

import numpy as np

from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Floats, Record, TravelArrays


@inlined
def leg_distance(travel: TravelArrays, vehicle: Record, origin: int, destination: int) -> float:
    if len(travel.tables):
        return float(travel.tables[vehicle.table, np.uint32(origin), np.uint32(destination), 0])
    return _computed_distance(travel.points, vehicle, origin, destination)


@inlined
def leg_duration(
    travel: TravelArrays, vehicle: Record, origin: int, destination: int, distance: float
) -> float:
    if len(travel.tables):
        last = np.uint32(travel.tables.shape[3] - 1)
        return float(travel.tables[vehicle.table, np.uint32(origin), np.uint32(destination), last])
    return float(distance / vehicle.speed)


@inlined
def leg(
    travel: TravelArrays, vehicle: Record, origin: int, destination: int
) -> tuple[float, float]:
    distance = leg_distance(travel, vehicle, origin, destination)
    return distance, leg_duration(travel, vehicle, origin, destination, distance)


@inlined
def leg_into(
    travel: TravelArrays, vehicle: Record, origin: int, destination: int
) -> tuple[float, float]:
    """`leg`, for when many legs into one site are wanted."""
    if not len(travel.inward):
        return leg(travel, vehicle, origin, destination)
    cell = travel.inward[vehicle.table, np.uint32(destination), np.uint32(origin)]
    return cell[0], cell[np.uint32(len(cell) - 1)]


@routine
def _computed_distance(points: Floats, vehicle: Record, origin: int, destination: int) -> float:
    if max(origin, destination) == len(points):
        return 0.0
    across = points[origin, 0] - points[destination, 0]
    along = points[origin, 1] - points[destination, 1]
    squared = across * across + along * along
    if vehicle.diameter > 0:
        up = points[origin, 2] - points[destination, 2]
        return float(vehicle.diameter * math.asin(min(math.sqrt(squared + up * up) / 2, 1.0)))
    if vehicle.steps > 0:
        return float(np.floor(math.sqrt(squared) * vehicle.steps + vehicle.lift) / vehicle.steps)
    return math.sqrt(squared)
