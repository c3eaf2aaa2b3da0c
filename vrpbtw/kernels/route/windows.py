"""A stop's windows: when a vehicle can leave it, and when it must be there."""

import math

from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.instance import Floats, Record


@inlined
def departure_after(windows: Floats, site: Record, arrival: float) -> float:
    """When a vehicle that comes at `arrival` can leave; infinite if it comes too late."""
    if arrival > site.closes:
        return math.inf
    if site.window_count == 1:
        return float(max(arrival, site.opens) + site.service)
    window = site.first_window + 0
    while arrival > windows[window, 1]:
        window += 1
    return float(max(arrival, windows[window, 0]) + site.service)


@inlined
def arrival_before(windows: Floats, site: Record, departure: float) -> float:
    """The latest arrival that lets a vehicle leave by `departure`, if any does."""
    start = departure - site.service
    if site.window_count == 1:
        return float(min(start, site.closes))
    window = site.first_window + site.window_count - 1
    while window > site.first_window and not start >= windows[window, 0]:
        window -= 1
    return float(min(start, windows[window, 1]))
