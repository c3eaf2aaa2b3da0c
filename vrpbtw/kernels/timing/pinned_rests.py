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
        details[taken.node].rest += instance.rests[taken.row].duration
        nodes[taken.node].travel += instance.rests[taken.row].duration
        index = taken.earlier


@routine
def note_hours_of_rests(working: WorkingPlan, route: Record) -> None:
    position = route.start
    while position != route.end:
        node, leg = working.nodes[position], working.details[position]
        leg.rest_at, position = node.earliest_departure + leg.driving / 2, node.next
