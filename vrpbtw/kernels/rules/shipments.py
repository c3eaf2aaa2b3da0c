"""One trip collects a shipment and then delivers it."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def keeps_shipments_whole(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    effort, marks, position = working.effort[0], working.marks, route.start
    effort.mark += 1
    on_board = 0
    while position != route.end:
        if position != route.start and instance.terms[position].partner != position:
            if instance.sites[position].is_backhaul:
                marks[position] = effort.mark
                on_board += 1
            elif marks[instance.terms[position].partner] == effort.mark:
                on_board -= 1
            else:
                return False
        if on_board and working.details[position].reload:
            return False
        position = working.nodes[position].next
    return on_board == 0
