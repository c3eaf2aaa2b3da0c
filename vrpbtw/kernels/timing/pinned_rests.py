"""Keeping a schedule's rests on their legs, as extra travel time, until the next schedule."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def pin_rests(instance: Instance, working: WorkingPlan, route: Record, last_rest: int) -> None:
    """In place of the old ones."""
    nodes, details, position = working.nodes, working.details, route.start
    reload_time = instance.vehicles[route.vehicle].reload_time
    while position != route.end:
        node, leg = nodes[position], details[position]
        node.travel = leg.setup + leg.driving + (reload_time if leg.reload else 0.0)
        leg.rest, position = 0.0, node.next
    index = last_rest
    while index:
        taken = working.timetables.rests[index]
        details[taken.node].rest += taken.duration
        nodes[taken.node].travel += taken.duration
        index = taken.earlier


@routine
def note_hours_of_rests(working: WorkingPlan, route: Record) -> None:
    position = route.start
    while position != route.end:
        node, leg = working.nodes[position], working.details[position]
        leg.rest_at, position = node.earliest_departure + leg.driving / 2, node.next


@routine
def is_estimate_exact(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """Spares most routes with a lunch break a new schedule.

    Nothing is better if the break cannot be avoided, and stays on its leg with no wait anywhere.
    """
    rules, vehicle = instance.rules[0], instance.vehicles[route.vehicle]
    has_only_lunch = vehicle.rest_count == vehicle.timed_break_count == 1
    if not has_only_lunch or rules.has_several_windows or route.lateness or route.reloads:
        return False
    lunch, position, rest = instance.rests[vehicle.first_rest], route.start, 0.0
    first, last = route.earliest_end - route.busy, route.latest_start
    while position != route.end:
        node, leg = working.nodes[position], working.details[position]
        if leg.rest:
            if node.next == route.end:
                return False
            rest += leg.rest
            first = max(first, lunch.not_over_before - node.busy - node.travel)
            last = min(last, lunch.closes - node.busy - leg.setup)
        position = node.next
    latest_start = working.nodes[route.start].latest_arrival
    is_unavoidable = (
        route.earliest_end - rest > lunch.closes and latest_start + rest < lunch.not_over_before
    )
    return bool(rest == lunch.duration and first <= last and is_unavoidable)
