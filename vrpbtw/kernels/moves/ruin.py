"""String removal (Christiaens and Vanden Berghe, Transportation Science 54(2), 2020)."""

import math
from typing import Final

from vrpbtw.kernels.bee import NO_ROUTE, Move, WorkingPlan
from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.jit import inlined, routine
from vrpbtw.kernels.route.editing import touch, unlink

MEAN_REMOVED: Final = 13.0
_LONGEST_STRING: Final = 7.0
_SPLIT_STRINGS: Final = 0.4
_CHANCE_TO_SPARE_ANOTHER: Final = 0.85


@inlined
def remove_strings(
    instance: Instance,
    working: WorkingPlan,
    move: Move,
    seed: int,
    removed: float,
    routes: int,
    placed: int,
) -> None:
    """Cut about `removed` stops from routes near `seed`, and pick up unplaced stops there."""
    rules, state, nodes = instance.rules[0], move.state[0], working.nodes
    longest = _LONGEST_STRING if rules.is_irregular else min(_LONGEST_STRING, placed / routes)
    strings_left = 1 + int(uniform(state) * (4 * removed / (1 + longest) - 1))
    unplaced_left = 1 + below(state, int(2 * MEAN_REMOVED))
    for stop in instance.neighbours[seed]:
        node = nodes[stop]
        if node.route == NO_ROUTE:
            if unplaced_left and node.is_member:
                unplaced_left -= add_pending(move, stop)
        elif strings_left and not (node.locked or working.routes[node.route].is_ruined):
            route = touch(working.routes, move, node.route)
            # With very few routes, one must give several strings.
            route.is_ruined = uniform(state) * routes**2 > 0.8
            _remove_string(instance, working, move, route, stop, longest)
            strings_left -= 1
            if strings_left == 0 and not rules.has_optional_stops:
                break


@inlined
def add_pending(move: Move, stop: int) -> bool:
    """Whether the stop was not pending yet."""
    state = move.state[0]
    for index in range(state.pending_count):
        if move.pending[index] == stop:
            return False
    move.pending[state.pending_count] = stop
    state.pending_count += 1
    return True


@routine
def _remove_string(
    instance: Instance, working: WorkingPlan, move: Move, route: Record, stop: int, longest: float
) -> None:
    """Remove a string that holds `stop`, at times sparing some stops in its middle."""
    state, nodes = move.state[0], working.nodes
    movable = route.size - route.locked_size
    length = 1 + int(uniform(state) * min(movable, longest))
    spared = 0
    if 1 < length < movable and uniform(state) < _SPLIT_STRINGS:
        spared = 1 + int(math.log(1 - uniform(state)) / math.log(_CHANCE_TO_SPARE_ANOTHER))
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
        unlink(instance, working, move, route, first, head)
        first = nodes[route.cut].next
        for _ in range(spared):
            first = nodes[first].next
        length -= head
    unlink(instance, working, move, route, first, length)
