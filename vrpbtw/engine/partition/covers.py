"""A quick search for the best plan among a shortlist's routes, where the stops are few."""

from typing import Final

import numpy as np

from vrpbtw.engine.partition.master import Needs
from vrpbtw.engine.partition.narrowing import Shortlist
from vrpbtw.engine.tours import Tours
from vrpbtw.kernels.covering import LEVEL, Cover, search_covers
from vrpbtw.kernels.instance import Floats

# It allows a small share of the gap at first, and then more and more.
_FIRST_SHARE: Final = 0.1
_WIDENING: Final = 1.5


def best_cover(
    needs: Needs, shortlist: Shortlist, target: float, steps: int
) -> tuple[Tours | None, bool]:
    """One that costs less than `target`, if it is found; and whether there were steps enough.

    Every site must be a member.
    """
    routes, excess = _with_skips(needs, shortlist)
    order = np.argsort(excess, kind="stable")
    routes, rows, cuts = routes.take(order), len(needs.sites), shortlist.duals.cuts
    visits = np.zeros((len(order), -(-rows // 64) * 64), np.bool_)
    visits[np.repeat(np.arange(len(order)), routes.records["size"]), routes.stops] = True
    cover = Cover(
        columns=routes.records,
        rows=routes.stops,
        excess=excess[order],
        bits=np.packbits(visits, axis=1, bitorder="little").view("<u8").astype(np.uint64),
        paid=np.zeros(len(order), np.uint64),
        cuts=cuts,
        free=np.append(needs.fleet, rows),
        levels=np.zeros(rows + 1, LEVEL),
        lists=np.zeros(12 * len(order) + rows**2, np.uint32),
        counts=np.zeros(rows, np.uint32),
        shares=np.zeros(rows),
        best=np.zeros(rows, np.uint32),
    )
    best, bound = None, shortlist.bound
    gap = _FIRST_SHARE * (target - bound) / _WIDENING
    while steps > 0 and gap < target - bound:
        gap = min(gap * _WIDENING, target - bound)
        found, target, steps = search_covers(cover, bound, gap, target, steps)
        best = routes.take(cover.best[:found].astype(np.intp)) if found else best
    return best and best.take(best.records["vehicle"] < len(needs.fleet)), steps > 0


def _with_skips(needs: Needs, shortlist: Shortlist) -> tuple[Tours, Floats]:
    """Leaving a stop out is a route of its own, of one more vehicle type."""
    optional = np.flatnonzero(np.isfinite(needs.sites["penalty"]) & ~needs.sites["locked"])
    skips = Tours.cut(optional.astype(np.uint32), np.ones(len(optional), np.uint32))
    skips.records["vehicle"], skips.records["cost"] = (
        len(needs.fleet),
        needs.sites["penalty"][optional],
    )
    excess = np.maximum(skips.records["cost"] - shortlist.duals.stops[optional], 0.0)
    return Tours.joined([shortlist.routes, skips]), np.append(shortlist.excess, excess)
