"""What a shipment's two stops would add to a route, in constant time."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined
from vrpbtw.kernels.editing.insertion_cost import added_by, cost_on
from vrpbtw.kernels.instance import Instance, Record


@inlined
def duration_via(
    route: Record, host: Record, busy: float, arrival: float, latest_start: float
) -> float:
    """If the leg from `host` now ends after `busy`, and no sooner than `arrival`."""
    remaining = route.busy - host.busy - host.travel
    end = max(arrival + remaining, route.earliest_end)
    return float(max(busy + remaining, end - latest_start))


@inlined
def pair_cost(
    instance: Instance,
    working: WorkingPlan,
    stop: int,
    place: Record,
    detour: float,
    driving: float,
    duration: float,
) -> float:
    """On the route's own vehicle, where the load fits. Exact unless the problem `trials_pairs`."""
    route = working.routes[working.nodes[place.after].route]
    figures = (route.distance + detour, route.driving + driving, duration, route.size + 2)
    cost = cost_on(instance, working, route, stop, place, figures, route.excess_load)[0]
    return added_by(working, route, cost, 2)
