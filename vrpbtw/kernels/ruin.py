"""String removal (Christiaens and Vanden Berghe, Transportation Science 54(2), 2020)."""

import math

from vrpbtw.kernels.bee import NO_ROUTE, Draft, Move
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.editing import touch, unlink
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.jit import inlined, routine


@inlined
def remove_strings(
    instance: Instance, draft: Draft, move: Move, seed: int, mean_route_size: float, share: float
) -> None:
    """Cut a string from each of a few routes near `seed`, and pick up unplaced stops there."""
    rules = instance.rules[0]
    state, nodes = move.state[0], draft.nodes
    longest = min(rules.t_string, mean_route_size)
    strings_left = 1 + int(uniform(state) * (4 * share * rules.t_removed / (1 + longest) - 1))
    strays_left = 1 + below(state, int(2 * rules.t_removed))
    for rank in range(instance.neighbours.shape[1]):
        stop = instance.neighbours[seed, rank]
        node = nodes[stop]
        if node.route == NO_ROUTE:
            if strays_left and node.is_member and not is_pending(move, stop):
                move.pending[state.pending_count] = stop
                state.pending_count += 1
                strays_left -= 1
        elif strings_left and not (node.locked or draft.routes[node.route].is_ruined):
            route = touch(draft.routes, move, node.route)
            route.is_ruined = uniform(state) >= rules.t_again
            _remove_string(instance, draft, move, route, stop, longest)
            strings_left -= 1
            if strings_left == 0 and not rules.has_strays:
                break


@inlined
def is_pending(move: Move, stop: int) -> bool:
    for index in range(move.state[0].pending_count):  # noqa: SIM110 (Numba has no generators)
        if move.pending[index] == stop:
            return True
    return False


@routine
def _remove_string(
    instance: Instance, draft: Draft, move: Move, route: Record, stop: int, longest: float
) -> None:
    """Remove a string that holds `stop`, at times sparing some stops in its middle."""
    rules = instance.rules[0]
    state, nodes = move.state[0], draft.nodes
    movable = route.size - route.locked_size
    length = 1 + int(uniform(state) * min(movable, longest))
    spared = 0
    draw = uniform(state)
    if draw < rules.t_whole and movable <= 3 * rules.t_string:
        length = movable
    elif 1 < length < movable and draw < rules.t_split:
        spared = 1 + int(math.log(1 - uniform(state)) / math.log(1 - rules.t_beta))
        spared = min(spared, movable - length)
    span = length + spared
    first = last = stop
    covered = 1
    steps_back = below(state, span)
    while covered < span:
        can_go_back = nodes[first].previous != route.anchor
        if can_go_back and (covered <= steps_back or nodes[last].next == route.end):
            first = nodes[first].previous
        else:
            last = nodes[last].next
        covered += 1
    if spared:
        head = 1 + below(state, length - 1)
        unlink(instance, draft, move, route, first, head)
        first = nodes[route.cut].next
        for _ in range(spared):
            first = nodes[first].next
        length -= head
    unlink(instance, draft, move, route, first, length)
