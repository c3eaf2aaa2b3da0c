"""Subset-row cuts with limited memory (Pecin et al., Mathematical Programming Computation 9, 2017).

A route pays a cut's toll for every second visit to its three stops, and forgets an odd visit when
it leaves the cut's memory.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import extending, types
from numpy.typing import NDArray

from vrpbtw.kernels.compiling.jit import inlined, kernel
from vrpbtw.kernels.instance import Floats, Indices, Records

Bits: TypeAlias = NDArray[np.uint64]


class Cuts(NamedTuple):
    """Bit c of a row stands for cut c."""

    members: Bits
    """[vertex, word]"""
    memories: Bits
    tolls: Floats


@extending.intrinsic  # type: ignore[untyped-decorator]
def _trailing_zeros(typing_context: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


@inlined
def tolls_of(cuts: Cuts, word: int, bits: int) -> float:
    total, rest = 0.0, np.uint64(bits)
    while rest:
        total += cuts.tolls[64 * word + _trailing_zeros(rest)]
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


@kernel
def reduce_costs(
    tours: Records, stops: Indices, duals: Floats, cuts: Cuts, odd_visits: Bits, reduced: Floats
) -> None:
    for index in range(len(tours)):
        tour = tours[index]
        for word in range(len(odd_visits)):
            odd_visits[word] = 0
        cost = tour.cost
        for stop in stops[tour.first : tour.first + tour.size]:
            cost += visit(cuts, odd_visits, stop, odd_visits) - duals[stop]
        reduced[index] = cost


@kernel
def count_tolls(
    tours: Records,
    stops: Indices,
    members: NDArray[np.bool_],
    memories: NDArray[np.bool_],
    counts: NDArray[np.int16],
) -> None:
    """`counts[tour, cut]`: how often the tour pays that cut's toll. The flags are [cut, vertex]."""
    for index in range(len(tours)):
        tour = tours[index]
        for cut in range(len(members)):
            is_odd = False
            for stop in stops[tour.first : tour.first + tour.size]:
                is_odd &= memories[cut, stop]
                counts[index, cut] += is_odd & members[cut, stop]
                is_odd ^= members[cut, stop]
