"""Narrowing a long list of routes to those that a better plan could use."""

import math
from collections.abc import Iterator
from typing import Final, NamedTuple

import numpy as np

from vrpbtw.engine.partition.master import Duals, Master
from vrpbtw.engine.tours import Tours
from vrpbtw.kernels.cuts import reduce_costs
from vrpbtw.kernels.instance import Floats

_COLUMNS_PER_ROUND: Final = 300
_CUTS_PER_ROUND: Final = 60
# The node limit bounds the work without a clock, so that a seed repeats.
_QUICK_MIP: Final = {
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
}


class Shortlist(NamedTuple):
    routes: Tours
    excess: Floats
    """A plan that uses a route costs at least `bound` plus the route's excess."""
    bound: float
    duals: Duals
    whole: Tours | None
    """The relaxation's own plan, if it has no fractions."""


def narrow(
    master: Master, routes: Tours, target: float, most_solves: float = math.inf
) -> Iterator[Shortlist]:
    """Ever shorter lists that hold every plan that costs at most `target`, while cuts help.

    The LP holds only the routes that it has asked for, since pricing a list is a look-up.
    """
    bounds: list[float] = []
    solves = 0
    while (solves := solves + 1) <= most_solves:
        duals, vehicles = master.solve(), routes.records["vehicle"]
        reduced = reduced_costs(routes, duals)
        gains = duals.vehicles[vehicles] - reduced
        if len(improving := np.flatnonzero(gains > master.noise)):
            master.drop_poor_tours()
            count = _COLUMNS_PER_ROUND + len(duals.stops)
            master.add(routes.take(improving[np.argsort(-gains[improving])[:count]]))
            continue
        least_reduced = np.zeros(len(duals.vehicles))
        np.minimum.at(least_reduced, vehicles, reduced)
        bounds.append(master.bound(duals, least_reduced))
        excess, gap = reduced - least_reduced[vehicles], target - bounds[-1]
        routes = routes.take(excess <= gap)
        is_whole = (np.abs(master.shares - master.shares.round()) < 1e-6).all()
        whole = master.tours.take(master.shares > 0.5) if is_whole else None
        master.drop_tours(master.reduced > max(gap / 2, master.unit))
        master.drop_slack_cuts()
        yield Shortlist(routes, excess[excess <= gap], bounds[-1], duals, whole)
        if len(bounds) > 5 and bounds[-1] - bounds[-6] < 0.02 * gap:
            return
        cuts = master.violated_cuts(_CUTS_PER_ROUND, is_memory_limited=False)
        if not len(cuts.members):
            return
        master.add_cuts(cuts)


def quick_plan(master: Master, shortlist: Shortlist, most_routes: int) -> Tours | None:
    """The best plan that a short MIP finds among the most promising routes."""
    promising = shortlist.routes.take(np.argsort(shortlist.excess, kind="stable")[:most_routes])
    return master.solve_in_integers(promising, **_QUICK_MIP)[0]


def reduced_costs(routes: Tours, duals: Duals) -> Floats:
    reduced = np.zeros(len(routes.records))
    odd_visits = np.zeros(duals.cuts.members.shape[1], np.uint64)
    reduce_costs(routes.records, routes.stops, duals.stops, duals.cuts, odd_visits, reduced)
    return reduced - duals.route
