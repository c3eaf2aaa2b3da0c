"""Recombining the routes that bees have seen into one plan, by set partitioning."""

import time
from itertools import islice
from typing import Final

import numpy as np

from vrpbtw.colony.budget import Budget, StoppedError
from vrpbtw.colony.field import Field
from vrpbtw.colony.partition.master import Master
from vrpbtw.colony.partition.narrowing import narrow
from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.colony.tuning import T

_MOST_POOLED: Final = 50_000
_MOST_CUT_ROUNDS: Final = 8
_MOST_IN_MIP: Final = 1000
# The node limit bounds the work without a clock, so that a seed repeats.
_QUICK_MIP: Final = {
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
}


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


def recombined(field: Field, plan: Plan, pooled: Tours, budget: Budget) -> Plan:
    """The best plan that HiGHS finds among the pooled routes, or else `plan`.

    The linear relaxation, tightened by cuts, ranks the routes; the best of them go into the MIP.
    """
    master = Master(field, plan, 0, budget)
    t0 = time.perf_counter()
    try:
        shortlists = narrow(master, pooled, plan.cost * (1 - 1e-9))
        for rounds, (routes, excess, bound) in enumerate(
            islice(shortlists, int(T.get("rounds", _MOST_CUT_ROUNDS)))
        ):
            if len(excess) <= T.get(
                "mipcols", _MOST_IN_MIP
            ) or budget.elapsed() > budget.limit * T.get("cutshare", 0.5):
                break
    except StoppedError:
        if T.get("v"):
            print("  lp timeout", len(pooled.records))
        return plan
    if not len(excess):
        if T.get("v"):
            print(f"  none {len(pooled.records)} r{rounds} {time.perf_counter() - t0:.2f}")
        return plan
    t1 = time.perf_counter()
    most = int(T.get("mipcols", _MOST_IN_MIP)) + 2 * len(field.members)
    tours, _ = master.solve_in_integers(
        routes.take(np.argsort(excess, kind="stable")[:most]),
        **{**_QUICK_MIP, **T.get("highs", {})},
    )
    new = plan if tours is None else field.completed(tours)
    if T.get("v"):
        print(
            f"  sp {len(pooled.records)}/{len(excess)} r{rounds} gap {100 * (1 - bound / plan.cost):.2f} gain {100 * (1 - new.cost / plan.cost):.3f} lp {t1 - t0:.2f} mip {time.perf_counter() - t1:.2f} of {budget.limit:.2f}"
        )
    return new
