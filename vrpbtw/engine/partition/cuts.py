"""Subset-row cuts: of the routes that visit two of three given stops, a plan has at most one.

Jepsen, Petersen, Spoorendonk and Pisinger, Operations Research 56(2), 2008.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.engine.tours import Tours
from vrpbtw.kernels.cuts import Bits, Cuts, count_tolls
from vrpbtw.kernels.instance import Floats

_LEAST_VIOLATION: Final = 0.02
_MOST_PER_STOP: Final = 3


class CutSet(NamedTuple):
    members: NDArray[np.bool_]
    """[cut, vertex]"""
    memories: NDArray[np.bool_]

    def take(self, chosen: NDArray[np.bool_]) -> "CutSet":
        return CutSet(self.members[chosen], self.memories[chosen])

    def coefficients(self, tours: Tours) -> NDArray[np.int16]:
        """[tour, cut]"""
        counts = np.zeros((len(tours.records), len(self.members)), np.int16)
        count_tolls(tours.records, tours.stops, self.members, self.memories, counts)
        return counts

    def packed(self, tolls: Floats) -> Cuts:
        """For the kernels, without the cuts that charge nothing."""
        charging = self.take(tolls > 0)
        return Cuts(_as_bits(charging.members), _as_bits(charging.memories), tolls[tolls > 0])


def violated_cuts(
    tours: Tours, shares: Floats, vertices: int, most: int, is_memory_limited: bool
) -> CutSet:
    """The cuts that the fractional plan of `tours` and `shares` breaks the most."""
    visits = np.zeros((len(shares), vertices))
    visits[np.repeat(np.arange(len(shares)), tours.records["size"]), tours.stops] = 1
    together = (visits.T * shares) @ visits
    found: dict[tuple[int, ...], float] = {}
    for stop in range(vertices):
        others = np.flatnonzero(together[stop] > 0)
        others = others[others != stop]
        pairs, rest = together[stop, others], visits[:, others]
        all_three = (rest.T * (shares * visits[:, stop])) @ rest
        sums = pairs[:, np.newaxis] + pairs + together[np.ix_(others, others)] - 2 * all_three
        for second, third in np.argwhere(np.triu(sums, 1) > 1 + _LEAST_VIOLATION).tolist():
            found[tuple(sorted((stop, others[second], others[third])))] = sums[second, third]
    uses = np.zeros(vertices, np.int64)
    triples: list[tuple[int, ...]] = []
    for triple in sorted(found, key=found.__getitem__, reverse=True):
        if len(triples) < most and uses[list(triple)].max() < _MOST_PER_STOP:
            uses[list(triple)] += 1
            triples.append(triple)
    members = np.zeros((len(triples), vertices), np.bool_)
    memories = np.full(members.shape, not is_memory_limited)
    routes = [stops.tolist() for stops in np.split(tours.stops, tours.records["first"][1:])]
    for cut, triple in enumerate(triples):
        members[cut, triple] = memories[cut, triple] = True
        for stops in routes if is_memory_limited else ():
            places = [place for place, stop in enumerate(stops) if stop in triple]
            for first, second in zip(places[::2], places[1::2], strict=False):
                memories[cut, stops[first:second]] = True
    return CutSet(members, memories)


def _as_bits(flags: NDArray[np.bool_]) -> Bits:
    words = -(-len(flags) // 64)
    padded = np.zeros((flags.shape[1], 64 * words), np.bool_)
    padded[:, : len(flags)] = flags.T
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
