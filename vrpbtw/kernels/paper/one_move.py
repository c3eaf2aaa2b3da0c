"""The 1-move: take a stop out, and put it back elsewhere in the same route."""

from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Records
from vrpbtw.kernels.paper.layout import LEAST_GAIN, Layout, PaperInstance, route_distance, set_route
from vrpbtw.kernels.route.windows import departure_after


@routine
def best_one_move(instance: PaperInstance, layout: Layout, route: int) -> float:
    """Apply the route's best improving move, and return the change in distance."""
    calls, size, distance = layout.calls[route], layout.sizes[route], instance.distance
    best_change, best_origin, best_target = -LEAST_GAIN * route_distance(layout, route), 0, 0
    for origin in range(1, size + 1):
        before, moved = calls[origin - 1], calls[origin]
        removal = distance[before.site, calls[origin + 1].site] - before.onward - moved.onward
        for target in range(size + 1):
            left, right = calls[target], calls[target + 1]
            change = (
                removal
                + distance[left.site, moved.site]
                + distance[moved.site, right.site]
                - left.onward
            )
            if (
                change < best_change
                and not origin - 1 <= target <= origin
                and left.rank <= moved.rank <= right.rank
                and _keeps_windows(instance, calls, origin, target)
            ):
                best_change, best_origin, best_target = change, origin, target
    if best_origin == 0:
        return 0.0
    for position in range(1, size + 1):
        layout.spare[0, position - 1] = calls[_source_of(position, best_origin, best_target)].site
    set_route(instance, layout, route, layout.spare[0, :size])
    return best_change


@inlined
def _source_of(position: int, origin: int, target: int) -> int:
    """Which old position comes to `position` once `origin` has moved to follow `target`."""
    if origin <= position <= target:
        return origin if position == target else position + 1
    if target < position <= origin:
        return origin if position == target + 1 else position - 1
    return position


@inlined
def _keeps_windows(instance: PaperInstance, calls: Records, origin: int, target: int) -> bool:
    first, last = min(origin, target + 1), max(origin, target)
    here, clock = calls[first - 1].site, calls[first - 1].earliest_departure
    for position in range(first, last + 1):
        stop = calls[_source_of(position, origin, target)].site
        clock = departure_after(
            instance.windows, instance.sites[stop], clock + instance.duration[here, stop]
        )
        here = stop
    return bool(
        clock + instance.duration[here, calls[last + 1].site] <= calls[last + 1].latest_arrival
    )
