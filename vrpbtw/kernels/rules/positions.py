"""Stops that come first, or last, on their trip."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def keeps_positions(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    node, least = route.start, instance.vehicles[route.vehicle].start_position + 0
    while working.nodes[node].next != route.end:
        if route.reloads and working.details[node].reload:
            least = -1
        node = working.nodes[node].next
        if instance.terms[node].position < least:
            return False
        least = instance.terms[node].position + 0
    return True


@inlined
def positions_allow(instance: Instance, working: WorkingPlan, stop: int, place: Record) -> bool:
    terms, own = instance.terms, instance.terms[stop].position
    following = working.nodes[place.after].next
    return bool(
        (place.reload_in or place.after >= len(terms) or terms[place.after].position <= own)
        and (place.reload_out or following >= len(terms) or own <= terms[following].position)
    )
