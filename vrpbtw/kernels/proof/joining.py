"""Completing a forward path with the backward labels, which bound whatever can follow it."""

import math
from typing import Final

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.compiling.jit import inlined, kernel
from vrpbtw.kernels.cuts import Bits, Cuts, tolls_of
from vrpbtw.kernels.instance import Record
from vrpbtw.kernels.proof.network import Labels, Network

_STEPS_AT_A_TIME: Final = 5_000_000


@inlined
def can_complete(
    network: Network,
    cuts: Cuts,
    backward: Labels,
    head: Record,
    odd_visits: Bits,
    vertex: int,
    barred: int,
    ceiling: float,
) -> bool:
    """Whether some route that begins with `head`, then `vertex`, may cost at most `ceiling`.

    Bit k of `barred` says that the head has visited the vertex's k-th neighbour.
    """
    limits, front = network.limits[0], backward.fronts[vertex]
    allowance = ceiling - head.cost - network.cost[head.vertex, vertex]
    arrival = head.time + network.travel[head.vertex, vertex]
    for place in range(backward.front_sizes[vertex]):
        tail = front[place]
        if tail.cost > allowance:
            break
        if (
            arrival <= -tail.time
            and tail.memory & barred == 0
            and head.linehaul + tail.linehaul <= limits.capacity
            and head.backhaul + tail.backhaul <= limits.capacity
            and head.stops + tail.stops <= limits.max_stops
        ):
            cost = tail.cost
            for word in range(cuts.members.shape[1]):
                cost += tolls_of(
                    cuts, word, odd_visits[word] & backward.odd_visits[tail.index, word]
                )
            if cost <= allowance:
                return True
    return False


@kernel
def mark_useless_arcs(
    network: Network,
    cuts: Cuts,
    forward: Labels,
    backward: Labels,
    here: int,
    first_arc: int,
    ceiling: float,
    is_useless: NDArray[np.bool_],
) -> int:
    """Mark arcs from `here` that lie on no route within `ceiling`; return the next arc to try."""
    steps = 0
    for arc in range(first_arc, network.vertices[here].arc_count):
        if steps > _STEPS_AT_A_TIME:
            return arc
        vertex = network.arcs[here, arc]
        cheapest_tail = (
            backward.fronts[vertex, 0].cost if backward.front_sizes[vertex] else math.inf
        )
        is_useless[here, vertex] = True
        for place in range(forward.front_sizes[here]):
            head = forward.fronts[here, place]
            if head.cost + network.cost[here, vertex] + cheapest_tail > ceiling:
                break
            barred = 0
            for own_slot in range(network.neighbours.shape[1]):
                slot = network.slots[vertex, network.neighbours[here, own_slot]]
                if slot >= 0 and head.memory >> own_slot & 1:
                    barred |= 1 << slot
            steps += 20 + backward.front_sizes[vertex]
            if can_complete(
                network,
                cuts,
                backward,
                head,
                forward.odd_visits[head.index],
                vertex,
                barred,
                ceiling,
            ):
                is_useless[here, vertex] = False
                break
    return int(network.vertices[here].arc_count)
