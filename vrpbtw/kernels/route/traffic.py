"""How long a leg takes at a time of day.

Each share of it is driven at the pace of the period that the vehicle is then in (Ichoua, Gendreau
and Potvin, European Journal of Operational Research 144, 2003).
"""

import math
from typing import TypeAlias

from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.legs import leg

Way: TypeAlias = tuple[int, int, float]
"""A leg's two sites, and its least duration."""


@inlined
def way_between(instance: Instance, vehicle: Record, origin: int, destination: int) -> Way:
    return origin, destination, leg(instance.travel, vehicle, origin, destination)[1]


@routine
def driving_time(
    instance: Instance, vehicle: Record, way: Way, clock: float, share: float
) -> float:
    """For this share of the way, from `clock` on."""
    spent = 0.0
    for row in range(vehicle.first_period, vehicle.first_period + vehicle.period_count):
        period = instance.periods[row]
        left = period.ends - clock - spent
        if left > 0:
            whole = _whole(instance, period, way)
            if not share * whole > left or whole == math.inf:
                return spent + share * whole
            share, spent = share - left / whole, spent + left
    return spent + share * way[2]


@routine
def share_driven(instance: Instance, vehicle: Record, way: Way, clock: float, time: float) -> float:
    """In a time that is too short for the rest of the way."""
    share = 0.0
    for row in range(vehicle.first_period, vehicle.first_period + vehicle.period_count):
        period = instance.periods[row]
        part = min(period.ends - clock, time)
        if part > 0:
            share += part / _whole(instance, period, way)
            clock, time = clock + part, time - part
    return float(share + time / way[2] if time > 0 else share)


@routine
def setting_off(instance: Instance, vehicle: Record, way: Way, arrival: float) -> float:
    """The latest time that still gets there by `arrival`."""
    share, first = 1.0, vehicle.first_period
    for row in range(first + vehicle.period_count - 1, first - 1, -1):
        begins = instance.periods[row - 1].ends if row > first else -math.inf
        if arrival > begins:
            whole = _whole(instance, instance.periods[row], way)
            if share * whole <= arrival - begins:
                return arrival - share * whole
            share, arrival = share - (arrival - begins) / whole, begins
    return arrival - way[2]


@inlined
def _whole(instance: Instance, period: Record, way: Way) -> float:
    usual = way[2] if period.layer < 0 else instance.paces[way[0], way[1], period.layer]
    return float(period.factor * usual)
