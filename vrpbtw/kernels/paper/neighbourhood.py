"""One bee's search: the λ-interchange or the 1-move, chosen at random."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.chance import below, uniform
from vrpbtw.kernels.compiling.jit import kernel, routine
from vrpbtw.kernels.instance import Floats, Indices
from vrpbtw.kernels.paper.interchange import best_interchange
from vrpbtw.kernels.paper.layout import Layout, PaperInstance, route_distance, set_route
from vrpbtw.kernels.paper.one_move import best_one_move

OPERATORS: Final = ("lambda-interchange", "1-move")


@kernel
def search_each(
    instance: PaperInstance,
    layout: Layout,
    longest: int,
    may_one_move: bool,
    stops: Indices,
    sizes: Indices,
    distances: Floats,
    tallies: NDArray[np.int64],
) -> None:
    """Search around each row's plan. An improved one is written back, with its distance."""
    state = layout.state[0]
    for row in range(len(stops)):
        lay_out(instance, layout, stops[row], sizes[row])
        is_one_move = may_one_move and uniform(state) < 0.5
        chosen = below(state, state.route_count)
        change = 0.0
        for route in range(state.route_count):
            if is_one_move:
                change += best_one_move(instance, layout, route)
            elif route != chosen and layout.sizes[chosen]:
                change += best_interchange(instance, layout, chosen, route, longest)
        tallies[int(is_one_move), 0] += 1
        if change < 0:
            tallies[int(is_one_move), 1] += 1
            distances[row] = gather(layout, stops[row], sizes[row])


@routine
def lay_out(instance: PaperInstance, layout: Layout, stops: Indices, sizes: Indices) -> None:
    route = first = 0
    while first < len(stops):
        set_route(instance, layout, route, stops[first : first + sizes[route]])
        first += sizes[route]
        route += 1
    layout.state[0].route_count = route


@routine
def gather(layout: Layout, stops: Indices, sizes: Indices) -> float:
    """Write the plan back without its emptied routes, and return its distance."""
    kept = first = 0
    distance = 0.0
    for route in range(layout.state[0].route_count):
        size, sizes[route] = layout.sizes[route], 0
        if size:
            for position in range(size):
                stops[first + position] = layout.calls[route, position + 1].site
            distance += route_distance(layout, route)
            sizes[kept] = size
            kept += 1
            first += size
    return distance
