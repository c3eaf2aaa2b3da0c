"""Which stops may share a trip, and in what order."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def keeps_precedence(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    """Trip by trip. A stop that is free of precedence takes on the ranks of its neighbours."""
    nodes, details, terms = working.nodes, working.details, instance.terms
    vehicle, needs_linehaul = instance.vehicles[route.vehicle], instance.rules[0].needs_linehaul
    rank, has_linehaul, has_backhaul = vehicle.start_rank, vehicle.has_delivered, False
    is_kept, position = True, route.start
    while position != route.end:
        node = nodes[position]
        if position != route.start and not terms[position].is_free:
            site = instance.sites[position]
            is_kept &= rank <= site.rank
            rank = site.rank
            has_linehaul |= not site.is_backhaul
            has_backhaul |= site.is_backhaul
        node.rank = rank
        if details[position].reload or node.next == route.end:
            is_kept &= has_linehaul or not (needs_linehaul and has_backhaul)
            rank, has_linehaul, has_backhaul = 0, False, False
        position = node.next
    rank, position = 1, nodes[route.end].previous
    while position != route.start:
        if not terms[position].is_free:
            rank = instance.sites[position].rank
        elif details[position].reload:
            rank = 1
        nodes[position].rank_in, position = rank, nodes[position].previous
    return is_kept


@inlined
def is_in_order(rules: Record, before: Record, rank: int, following: Record, place: Record) -> bool:
    """Whether precedence lets a stop of this rank go between two nodes."""
    begins_with_backhaul = (place.reload_in and rank) or (place.reload_out and following.rank)
    return bool(
        (place.reload_in or before.rank <= rank)
        and (place.reload_out or rank <= following.rank_in)
        and not (rules.needs_linehaul and begins_with_backhaul)
    )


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


@inlined
def suits_trip(vehicle: Record, terms: Record, is_first_trip: bool) -> bool:
    """A vehicle that is under way has its first trip's goods on board, and can take no more."""
    if not (vehicle.is_underway and is_first_trip):
        return not terms.is_aboard
    return not (vehicle.must_reload or terms.needs_loading)


@routine
def keeps_goods_on_board(instance: Instance, working: WorkingPlan, route: Record) -> bool:
    vehicle, position = instance.vehicles[route.vehicle], working.nodes[route.start].next
    while position != route.end:
        if not suits_trip(vehicle, instance.terms[position], working.details[position].trip == 0):
            return False
        position = working.nodes[position].next
    return True
