"""One vehicle type's routes as paths from a source to a sink, and the labels on those paths.

The backward direction is a second network, with arcs turned around and times negated, so that one
labelling kernel serves both.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.cuts import Bits
from vrpbtw.kernels.instance import Floats, Indices, Records, record_type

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
