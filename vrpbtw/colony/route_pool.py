"""Recombining the routes that bees have seen into one plan, by set partitioning."""

import math
import time
from collections.abc import Callable
from typing import Final

import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony.highs import Program
from vrpbtw.colony.tours import Tours
from vrpbtw.colony.patches import Patch
from vrpbtw.colony.tuning import T
from vrpbtw.kernels.instance import Floats, Records

_MOST_POOLED: Final = 20_000
_MOST_IN_MIP: Final = 1_500
_MOST_NODES: Final = 200


class RoutePool:
    """The cheapest known order for each vehicle type and set of stops; the oldest go first."""

    def __init__(self) -> None:
        self._parts: list[Tours] = []

    def add(self, tours: Tours) -> None:
        self._parts.append(tours)
        if sum(len(part.records) for part in self._parts) > 3 * T.get("pooled", _MOST_POOLED):
            self.tours()

    def tours(self) -> Tours:
        pooled = Tours.joined(self._parts)
        ages = np.arange(len(pooled.records))[::-1]
        order = np.lexsort((ages, pooled.records["cost"], pooled.records["key"]))
        _, firsts = np.unique(pooled.records["key"][order], return_index=True)
        last_seen = np.minimum.reduceat(ages[order], firsts)
        newest = np.argsort(last_seen)[: int(T.get("pooled", _MOST_POOLED))][::-1]
        self._parts = [pooled.take(order[firsts][newest])]
        return self._parts[0]


def partition(
    sites: Records, patch: Patch, pooled: Tours, seconds: float, is_over: Callable[[], bool]
) -> Tours | None:
    """A cheaper choice of routes for the patch's stops, if HiGHS finds one.

    The linear relaxation ranks the routes by reduced cost; the best of them go into the MIP.
    """
    deadline = time.perf_counter() + seconds
    row_of = np.full(len(sites), -1)
    row_of[patch.members] = np.arange(len(patch.members))
    inside = np.minimum.reduceat(row_of[pooled.stops], pooled.records["first"]) >= 0
    tours = Tours.joined([patch.tours, pooled.take(inside)])
    current = len(patch.tours.records)
    costs, lower = _costs_and_needs(sites, patch, tours, row_of)
    row_lower = np.concatenate([lower, np.zeros(len(patch.free))])
    row_upper = np.concatenate([np.ones(len(lower)), patch.free])

    def program(columns: NDArray[np.intp], **options: object) -> Program:
        chosen = tours.take(columns)
        starts = chosen.records["first"]
        rows = np.insert(row_of[chosen.stops], starts, len(lower) + chosen.records["vehicle"])
        model = Program(row_lower, row_upper, **options)
        model.add_columns(costs[columns], starts + np.arange(len(starts)), rows)
        return model

    t0 = time.perf_counter()
    relaxation = program(
        np.arange(len(costs)), presolve="off", solver="ipm" if T.get("ipm") else "simplex"
    )
    if not relaxation.solve(deadline - time.perf_counter(), is_over):
        if T.get("v"):
            print("  lp timeout", len(costs))
        return None
    reduced = np.array(relaxation.highs.getSolution().col_dual)
    room = costs[:current].sum() - relaxation.highs.getInfo().objective_function_value
    t1 = time.perf_counter()
    if room < 1e-6:
        if T.get("v"):
            print("  lp tight", len(costs), round(t1 - t0, 2))
        return None
    reduced[:current] = -math.inf
    promising = np.argsort(reduced, kind="stable")[: current + int(T.get("mipcols", _MOST_IN_MIP))]
    columns = promising[reduced[promising] < room]
    mip = program(columns, mip_max_nodes=_MOST_NODES, **T.get("highs", {}))
    mip.make_integer((columns < current).astype(np.float64))
    done = mip.solve(deadline - time.perf_counter(), is_over)
    if mip.incumbent is None:
        return None
    chosen = columns[mip.incumbent > 0.5]
    if T.get("v"):
        print(
            f"  sp cols {len(costs)}/{len(columns)} lpgap {100 * room / costs[:current].sum():.2f}% gain {100 * (1 - costs[chosen].sum() / costs[:current].sum()):.3f}% lp {t1 - t0:.2f} mip {time.perf_counter() - t1:.2f} {done}"
        )
    return tours.take(chosen) if costs[chosen].sum() < costs[:current].sum() - 1e-7 else None


def _costs_and_needs(
    sites: Records, patch: Patch, tours: Tours, row_of: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Each route's cost less the penalties that it saves, and whether each stop must be served."""
    members = sites[patch.members]
    is_required = np.isinf(members["penalty"])
    rewards = np.where(is_required, 0.0, members["penalty"])
    own_cost = patch.tours.records["cost"].sum()
    must_serve = is_required | members["locked"]
    if is_required[row_of[patch.tours.stops]].sum() < is_required.sum():
        rewards[is_required] = 4 * (own_cost + rewards.sum()) or 1.0
        must_serve = members["locked"]
    saved = np.add.reduceat(rewards[row_of[tours.stops]], tours.records["first"])
    # HiGHS' tolerances are absolute, so costs are scaled to about 1,000 a route.
    scale = own_cost / max(len(patch.tours.records), 1) or rewards.max() or 1.0
    return np.clip((tours.records["cost"] - saved) / scale * 1000, -1e12, 1e12), must_serve * 1.0
