"""One trip collects a shipment and then delivers it."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def keeps_shipments(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """It counts the stops whose partner is not on the route as `route.lacking`."""
    effort, marks, position = working.effort[0], working.marks, working.nodes[route.start].next
    # Each trip has a mark of its own, which it leaves on its stops.
    first_mark = effort.mark = effort.mark + 1
    is_kept = True
    while position != route.end:
        partner = instance.terms[position].partner
        if partner != position and marks[partner] < first_mark:
            route.lacking += 1
        elif partner != position:
            route.lacking -= 1
            is_kept &= marks[partner] == effort.mark and instance.sites[partner].is_backhaul
        marks[position] = effort.mark
        effort.mark += working.details[position].reload > 0
        position = working.nodes[position].next
    return is_kept
