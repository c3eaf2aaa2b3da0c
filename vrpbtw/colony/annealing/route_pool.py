"""Recombining the routes that bees have seen into one plan, by set partitioning."""

import math
from itertools import islice
from typing import Final

import attrs
import numpy as np

from vrpbtw.engine.clock import Budget, StoppedError
from vrpbtw.engine.packed_relations import spare_stops
from vrpbtw.engine.partition.master import Master
from vrpbtw.engine.partition.narrowing import narrow, quick_plan
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Plan, Tours

_MOST_POOLED: Final = 50_000
# Rounds of cuts, LP solves, and routes in the MIP. Without a clock, only these bound the work.
_TIMED_EFFORT: Final = (8, math.inf, 1000)
_UNTIMED_EFFORT: Final = (4, 60, 200)
# Where many routes cost the same, the simplex method can circle for ever.
_MOST_PIVOTS_PER_STOP: Final = 100


class RoutePool:
    """The cheapest known order for each vehicle type and set of stops; the oldest go first."""

    def __init__(self) -> None:
        self._parts: list[Tours] = [Tours.of([])]
        self._size = 0

    def add(self, parts: list[Tours]) -> None:
        self._parts += parts
        self._size += sum(len(part.records) for part in parts)
        if self._size > 3 * _MOST_POOLED:
            self.tours()

    def exceeds(self, count: int) -> bool:
        """Whether it holds over `count` distinct routes. It looks only once that is likely."""
        return self._size > 2 * count and len(self.tours().records) > count

    def tours(self) -> Tours:
        pooled = Tours.joined(self._parts)
        ages = np.arange(len(pooled.records))[::-1]
        order = np.lexsort((ages, pooled.records["cost"], pooled.records["key"]))
        _, firsts = np.unique(pooled.records["key"][order], return_index=True)
        last_seen = np.minimum.reduceat(ages[order], firsts)
        newest = np.argsort(last_seen)[:_MOST_POOLED][::-1]
        self._parts = [pooled.take(order[firsts][newest])]
        self._size = len(newest)
        return self._parts[0]


def can_recombine(prepared: Prepared) -> bool:
    """Set partitioning knows only of needs that are each met once, at a route's own cost."""
    instance = prepared.instance
    has_a_key_each = len(np.unique(instance.sites["key"])) == len(instance.sites) - spare_stops(
        instance
    )
    return has_a_key_each and not len(instance.balances)


def recombined(prepared: Prepared, plan: Plan, pooled: Tours, budget: Budget) -> Plan:
    """The best plan that HiGHS finds among the pooled routes, or else `plan`."""
    # One stop stands for each choice.
    keys, members = prepared.instance.sites["key"], prepared.members
    known, firsts = np.unique(keys[members], return_index=True)

    def by_choice(tours: Tours) -> Tours:
        return tours._replace(stops=members[firsts[np.searchsorted(known, keys[tours.stops])]])

    needs = attrs.evolve(prepared, members=np.sort(members[firsts]))
    found = _partition(needs, plan._replace(tours=by_choice(plan.tours)), by_choice(pooled), budget)
    if found is None:
        return plan
    both = Tours.joined([pooled, plan.tours])
    order = np.lexsort((both.records["cost"], both.records["key"]))
    places = np.searchsorted(both.records["key"][order], found.records["key"])
    return prepared.completed(both.take(order[places]))


def _partition(prepared: Prepared, plan: Plan, pooled: Tours, budget: Budget) -> Tours | None:
    """The linear relaxation, tightened by cuts, ranks the routes; the best go into the MIP."""
    cut_rounds, most_solves, most_in_mip = _TIMED_EFFORT if budget.is_timed else _UNTIMED_EFFORT
    master = Master(prepared, plan, _least_routes(prepared, plan), budget)
    master.program.set(simplex_iteration_limit=_MOST_PIVOTS_PER_STOP * len(prepared.members))
    shortlist = None
    try:
        for shortlist in islice(
            narrow(master, pooled, plan.cost - 1e-9 * abs(plan.cost), most_solves), cut_rounds
        ):
            if len(shortlist.excess) <= most_in_mip or budget.elapsed() > budget.limit / 2:
                break
    except StoppedError:
        return None
    if shortlist is None or not len(shortlist.excess):
        return None
    return quick_plan(master, shortlist, most_in_mip + len(prepared.members))


def _least_routes(prepared: Prepared, plan: Plan) -> int:
    """The LP would save part of a vehicle's fixed cost, and so rank the routes for no real plan."""
    fixed_costs = prepared.instance.vehicles["fixed_cost"]
    return len(plan.tours.records) if len(fixed_costs) == 1 and fixed_costs[0] > 0 else 0
