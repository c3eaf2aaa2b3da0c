"""All time-window arithmetic."""

import math
from typing import Final, TypeAlias

from vrpbtw.kernels.instance import Floats, Record, Records
from vrpbtw.kernels.jit import inlined, routine

Segment: TypeAlias = tuple[float, float, float]
"""Least duration, and the earliest and latest beginning that achieve it."""

_JUST_AFTER: Final = 1e-13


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


@inlined
def join(head: Segment, travel: float, tail: Segment) -> Segment:
    """Two stretches driven in turn (Vidal et al., Computers & Operations Research 40, 2013)."""
    head_duration, head_earliest, head_latest = head
    tail_duration, tail_earliest, tail_latest = tail
    offset = head_duration + travel
    wait = max(tail_earliest - offset - head_latest, 0.0)
    return (
        offset + wait + tail_duration,
        max(tail_earliest - offset, head_earliest) - wait,
        min(tail_latest - offset, head_latest),
    )


@inlined
def stop_segment(site: Record) -> Segment:
    """With several windows it spans them all, so durations built from it are lower bounds."""
    return site.service, site.opens, site.closes


@inlined
def read_segment(segment: Record) -> Segment:
    return segment.duration, segment.earliest, segment.latest


@routine
def duration_over_windows(
    sites: Records, windows: Floats, nodes: Records, route: Record, vehicle: Record
) -> float:
    """The exact least duration where stops have several windows; infinite if none is kept.

    For a departure, find the end, then the latest departure with that end. Leaving just after
    that pushes some stop into its next window, which gives the next candidate.
    """
    shortest = math.inf
    departure = vehicle.leaves_from
    while departure <= vehicle.leaves_by:
        node = nodes[route.start]
        clock, busy = departure + node.travel, node.travel
        while node.next != route.end:
            node = nodes[node.next]
            clock = departure_after(windows, sites[node.site], clock) + node.travel
            busy += sites[node.site].service + node.travel
        if not (clock <= vehicle.ends_by and clock < math.inf):
            break
        end = max(clock, vehicle.ends_from)
        margin = _JUST_AFTER * end
        # The margin keeps rounding from dropping a start that is exactly at a window's opening.
        clock = end + margin - node.travel
        position = nodes[route.end].previous
        while position != route.start:
            clock = arrival_before(windows, sites[nodes[position].site], clock)
            position = nodes[position].previous
            clock -= nodes[position].travel
        latest = max(departure, min(clock, vehicle.leaves_by))
        shortest = min(shortest, max(end - latest, busy))
        if shortest <= busy:
            break
        departure = latest + 2 * margin
    return shortest
