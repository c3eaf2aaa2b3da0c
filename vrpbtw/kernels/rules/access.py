"""Which vehicle types may serve a stop."""

from vrpbtw.kernels.bee import NO_NODE, WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def keeps_access(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    position = working.nodes[route.start].next
    while position != route.end:
        if not instance.allowed[position, route.vehicle]:
            return False
        position = working.nodes[position].next
    return True


@inlined
def access_allows(instance: Instance, stop: int, place: Record) -> bool:
    return bool(
        instance.allowed[stop, place.vehicle]
        and (
            place.partner_after == NO_NODE
            or instance.allowed[instance.terms[stop].partner, place.vehicle]
        )
    )
