"""A problem as arrays. The kernels only read it, so all bees share one.

Sites are numbered with the stops first, then the depots, then one open end, which is at no
distance from anywhere. Every limit here already includes the tolerance.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
Floats: TypeAlias = NDArray[np.float64]
# Unsigned, because Numba tests every signed index for being negative.
Indices: TypeAlias = NDArray[np.uint32]


def record_type(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


SITE: Final = record_type(
    opens=np.float64,  # of the first window
    closes=np.float64,  # of the last window
    service=np.float64,
    demand=np.float64,  # in the first dimension
    penalty=np.float64,  # infinite for a required stop
    cheapest_alone=np.float64,  # the least cost of a route with only this stop
    remoteness=np.float64,  # the distance from the nearest start depot
    key=np.uint64,  # random; a route's key is the sum of its stops' and its vehicle's
    first_window=np.uint32,  # its rows of `Instance.windows`
    window_count=np.uint32,
    has_window=np.bool_,
    is_backhaul=np.bool_,
    rank=np.int8,  # ranks never fall along a route: 1 for a strict backhaul, else 0
    locked=np.bool_,
)

VEHICLE: Final = record_type(
    capacity=np.float64,  # in the first dimension
    top_capacity=np.float64,  # the same, of this type or any upgrade
    leaves_from=np.float64,
    leaves_by=np.float64,
    ends_from=np.float64,
    ends_by=np.float64,
    max_duration=np.float64,
    max_distance=np.float64,
    fixed_cost=np.float64,
    distance_cost=np.float64,
    time_cost=np.float64,
    # Without tables, a straight line s is the distance floor(s * steps + lift) / steps if
    # steps > 0, or diameter * asin(s / 2) if diameter > 0, or else s.
    steps=np.float64,
    lift=np.float64,
    diameter=np.float64,
    speed=np.float64,
    key=np.uint64,
    count=np.int64,
    max_stops=np.int64,
    table=np.uint32,  # its layer of `Travel.distance` and `Travel.duration`
    start=np.uint32,  # sites
    end=np.uint32,
)

RULES: Final = record_type(
    stop_count=np.int64,
    needs_linehaul=np.bool_,  # backhaul-only routes are forbidden
    has_windows=np.bool_,  # some time is bounded from above
    has_several_windows=np.bool_,  # some stop has several windows
    restricts_vehicles=np.bool_,
    tracks_duration=np.bool_,  # some vehicle has a limit or a cost on it
    tracks_peaks=np.bool_,  # loads have several dimensions, or rise and fall
    has_upgrades=np.bool_,
    has_fleet_rules=np.bool_,  # any rule beyond windows, precedence and one capacity
    distance_cost=np.float64,  # of a typical vehicle
    mean_demand=np.float64,
    has_optional_stops=np.bool_,
    is_irregular=np.bool_,  # some stop may fit only next to a certain other
    is_detailed=np.bool_,  # each change needs the whole route worked out again
)


class Travel(NamedTuple):
    points: Floats
    """[site, axis]; used when there are no tables."""
    distance: Floats
    """[table, from site, to site]; infinite where there is no road."""
    duration: Floats


class Instance(NamedTuple):
    rules: Records
    """One record."""
    sites: Records
    vehicles: Records
    """One record for each type."""
    travel: Travel
    windows: Floats
    """[window, 0 opens | 1 closes]"""
    neighbours: Indices
    """[stop, k]: the stop itself, then the others from the nearest on."""
    sides: Indices
    """[stop, k]: where it fits best: 2 * neighbour, + 1 if it goes before that neighbour."""
    demands: Floats
    """[site, dimension]"""
    capacities: Floats
    """[vehicle, dimension]"""
    allowed: NDArray[np.bool_]
    """[stop, vehicle]"""
    upgrades: NDArray[np.bool_]
    """[vehicle, other]: the other can drive any route of the vehicle, at the same times."""
