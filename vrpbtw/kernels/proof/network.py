"""One vehicle type's routes as paths from a source to a sink, and the labels on those paths.

The backward direction is a second network, with arcs turned around and times negated, so that one
labelling kernel serves both.
"""

from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from vrpbtw.kernels.instance import Floats, Indices, Records, record_type
from vrpbtw.kernels.jit import inlined

Bits: TypeAlias = NDArray[np.uint64]

VERTEX: Final = record_type(
    opens=np.float64,
    closes=np.float64,
    service=np.float64,
    linehaul=np.float64,
    backhaul=np.float64,
    dual=np.float64,
    key=np.uint64,
    rank=np.int64,  # never falls along a path; where it rises, the loads so far stop mattering
    arc_count=np.int64,
)

LIMITS: Final = record_type(
    capacity=np.float64,
    max_stops=np.int64,
    source=np.int64,
    sink=np.int64,
    counts_time=np.bool_,  # whether labels track each resource; leaving one out only relaxes
    counts_load=np.bool_,
    counts_stops=np.bool_,
)

LABEL: Final = record_type(
    cost=np.float64,  # reduced
    time=np.float64,  # of departure
    linehaul=np.float64,
    backhaul=np.float64,
    stops=np.int32,
    memory=np.uint32,  # bit k: the path may not go on to the vertex's k-th neighbour
    vertex=np.uint32,
    parent=np.uint32,
    index=np.uint32,  # its own place among the labels
)


class Network(NamedTuple):
    limits: Records
    """One record."""
    vertices: Records
    cost: Floats
    """[from, to]; infinite where there is no arc."""
    travel: Floats
    arcs: Indices
    """[from, k]: its `arc_count` successors, the most promising first."""
    neighbours: Indices
    """[vertex, k]: the ng-set (Baldacci, Mingozzi and Roberti, Operations Research 59, 2011)."""
    slots: NDArray[np.int8]
    """[vertex, other]: the other's place in the vertex's ng-set, or -1."""


class Cuts(NamedTuple):
    """Subset-row cuts with limited memory (Pecin et al., Math. Programming Computation 9, 2017).

    A path pays a cut's toll for every second visit to its three stops, and forgets an odd visit
    when it leaves the cut's memory. Bit c of a row stands for cut c.
    """

    members: Bits
    """[vertex, word]"""
    memories: Bits
    tolls: Floats


class Labels(NamedTuple):
    state: Records
    """One record."""
    all: Records
    odd_visits: Bits
    """[label, word]"""
    queue: Indices
    """A binary heap of the labels that are yet to be extended."""
    priorities: Floats
    fronts: Records
    """[vertex, k]: its `front_sizes` undominated labels, the cheapest first."""
    front_sizes: NDArray[np.int64]


def new_labels(vertices: int, most: int, words: int) -> Labels:
    """Untouched pages take no memory, so `most` is a cap and not a cost."""
    return Labels(
        state=np.zeros(1, record_type(count=np.int64, queued=np.int64)),
        all=np.zeros(most, LABEL),
        odd_visits=np.zeros((most, words), np.uint64),
        queue=np.zeros(most, np.uint32),
        priorities=np.zeros(most),
        fronts=np.zeros((vertices, most // vertices), LABEL),
        front_sizes=np.zeros(vertices, np.int64),
    )


@inlined
def tolls_of(cuts: Cuts, word: int, bits: int) -> float:
    total, rest = 0.0, np.uint64(bits)
    while rest:
        total += cuts.tolls[64 * word + np.int64(trailing_zeros(rest))]
        rest &= rest - np.uint64(1)
    return total


@inlined
def visit(cuts: Cuts, before: Bits, vertex: int, after: Bits) -> float:
    """Carry the odd visits on to `vertex`, and return the tolls due there."""
    total = 0.0
    for word in range(cuts.members.shape[1]):
        remembered = before[word] & cuts.memories[vertex, word]
        total += tolls_of(cuts, word, remembered & cuts.members[vertex, word])
        after[word] = remembered ^ cuts.members[vertex, word]
    return total
