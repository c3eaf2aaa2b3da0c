"""The proof: column generation, cuts, then a list of all routes that a better plan could use."""

import functools
import math
import time
from collections.abc import Callable
from typing import Final

import numpy as np

from vrpbtw.colony.answer import answer
from vrpbtw.colony.budget import Budget
from vrpbtw.colony.field import survey
from vrpbtw.colony.params import EABCAParams
from vrpbtw.colony.search import search
from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.colony.warm_up import toy_field, warm_up_annealing
from vrpbtw.kernels.instance import Floats
from vrpbtw.kernels.proof.columns import reduce_costs
from vrpbtw.model.amounts import format_number
from vrpbtw.plan.draft import as_draft
from vrpbtw.plan.solution import Solution
from vrpbtw.proof.cuts import violated_cuts
from vrpbtw.proof.master import Duals, Master, StoppedError, check_time
from vrpbtw.proof.pricing import MOST_CUTS, Pricer
from vrpbtw.proof.relaxation import Relaxation, relax
from vrpbtw.proof.standing import Standing
from vrpbtw.colony.tuning import T

MOST_SITES: Final = 1_400
_MOST_NETWORK_CELLS: Final = 15_000_000
_QUICK_ARCS: Final = (10, 40)
_MOST_COLUMNS: Final = 4_000
_FEW_ROUTES: Final = 300_000
_MANY_ROUTES: Final = 3_000_000
_ROUTES_FOR_MIP: Final = 1_500
_MOST_ROUTES_FOR_MIP: Final = 30_000


class Prover:
    def __init__(self, solution: Solution, budget: Budget) -> None:
        self._budget, self._standing = budget, Standing(solution)
        self._obstacle = "it was interrupted"
        self._has_searched = False

    def run(self, show: Callable[[float, str], None]) -> None:
        self._show = show
        try:
            if self._set_up():
                routes = self._tighten_until_listed()
                if routes is not None:
                    self._finish_on(routes)
        except StoppedError as stop:
            self._obstacle = str(stop)

    def conclusion(self) -> Solution:
        return self._standing.conclusion(self._obstacle)

    def _set_up(self) -> bool:
        """Whether there is anything left to prove."""
        standing, snapshot = self._standing, self._standing.solution._snapshot
        if not snapshot.stops:
            standing.bound = 0.0
            return False
        cells = len(snapshot.vehicles) * len(snapshot.sites) ** 2
        if len(snapshot.sites) > MOST_SITES or cells > _MOST_NETWORK_CELLS:
            raise StoppedError("the problem is too large for the memory cap")
        self._budget.reserve = min(0.01 + 1e-4 * len(snapshot.stops), self._budget.limit / 4)
        field = self._field = survey(snapshot, must_tabulate=True)
        stops = (snapshot.stops[snapshot.site_of[id]] for id in field.impossible)
        standing.offset = math.fsum(stop.penalty or 0.0 for stop in stops)
        if standing.solution.unserved or not self._is_searched():
            self._search()
        plan = self._plan()
        standing.offer_bound(0.0)
        if standing.is_closed:
            return False
        self._relaxation = relax(field, may_skip_required=plan.missing > 0)
        standing.grain = self._relaxation.grain
        if plan.missing == 0:
            standing.offer_bound(_entry_bound(self._relaxation, field.members))
        self._master = Master(field, plan, self._relaxation.least_routes, self._budget)
        self._pricer = Pricer(self._relaxation, self._budget)
        return True

    def _is_searched(self) -> bool:
        return self._standing.solution.stats.iterations > 0

    def _plan(self) -> Plan:
        """The best plan in the arrays' terms, at the validator's costs."""
        solution, field = self._standing.solution, self._field
        tours = field.packed.tours((route.vehicle, route.stops) for route in solution.routes)
        tours.records["cost"] = [route.cost for route in solution.routes]
        missing = np.isinf(
            field.instance.sites["penalty"][np.setdiff1d(field.members, tours.stops)]
        ).sum()
        return Plan(tours, int(missing), self._standing.cost)

    def _search(self) -> None:
        """A better plan narrows the gap, and the list of routes shrinks steeply with the gap."""
        if self._has_searched or self._budget.is_over():
            return
        self._has_searched = True
        snapshot = self._standing.solution._snapshot
        seconds = min(self._budget.remaining() / 10, 0.03 * len(snapshot.stops))
        params = EABCAParams(seed=1, time_limit=max(seconds, 1e-3))
        initial = as_draft(snapshot, self._standing.solution.routes)
        found = search(snapshot, params, self._budget.part(seconds), initial, None, False, None)
        self._standing.offer_plan(found)

    def _tighten_until_listed(self) -> Tours | None:
        """Add cuts until the routes within the gap are few enough to list; None once proved."""
        standing, master = self._standing, self._master
        while True:
            duals, bound, least_reduced = self._generate_columns()
            if not standing.is_closed and standing.cost > 1.003 * bound:
                self._search()
                standing.offer_bound(bound)
            if standing.is_closed:
                return None
            master.drop_slack_cuts()
            room = min(30, MOST_CUTS - len(master.cuts.members))
            cuts = self._violated_cuts(room, is_memory_limited=True)
            is_last_chance = not len(cuts.members) or self._pricing_seconds > T.get("slow", 1.0)
            ceilings = least_reduced + standing.target - bound
            t = time.perf_counter()
            routes = self._pricer.list_within(
                duals, ceilings, _MANY_ROUTES if is_last_chance else _FEW_ROUTES
            )
            if T.get("v"):
                print(
                    f"{self._budget.elapsed():.1f} bound {bound:.2f} cost {standing.cost:.1f} cuts {len(master.cuts.members)} price {self._pricing_seconds:.2f} list {time.perf_counter() - t:.2f}",
                    routes and len(routes.records),
                    [int(np.isfinite(n.cost).sum()) for n in self._relaxation.networks.values()],
                    flush=True,
                )
            if routes is not None:
                return routes
            if not len(cuts.members):
                raise StoppedError(
                    "too many routes lie within the gap to list under the memory cap"
                )
            master.add_cuts(cuts)

    def _generate_columns(self) -> tuple[Duals, float, Floats]:
        """Solve the relaxation. Only an exact pricing round gives a bound."""
        master, efforts = self._master, [*_QUICK_ARCS, None]
        has_priced_exactly, effort = False, 0
        while not self._standing.is_closed:
            duals = master.solve()
            self._tidy(duals)
            if not has_priced_exactly and self._budget.elapsed() > 0.7 * self._budget.limit:
                effort = len(efforts) - 1
            for most_arcs in efforts[effort:]:
                began = time.perf_counter()
                tours, least_reduced = self._pricer.price(duals, most_arcs, 1e-6 * master.unit)
                if len(tours.records) > (0 if most_arcs is None else 10):
                    break
            effort = 0
            if most_arcs is None:
                has_priced_exactly, self._pricing_seconds = True, time.perf_counter() - began
                bound = master.bound(duals, least_reduced)
                self._standing.offer_bound(bound)
                if not len(tours.records) and not self._starts_counting_loads():
                    break
            self._report()
            master.add(tours)
        return duals, bound, least_reduced

    def _starts_counting_loads(self) -> bool:
        """Where windows keep routes short, loads are ignored until the LP overloads a vehicle."""
        master, instance = self._master, self._relaxation.instance
        records, sites = master.tours.records, instance.sites[master.tours.stops]
        loads = [
            np.add.reduceat(sites["demand"] * (sites["is_backhaul"] == side), records["first"])
            for side in (False, True)
        ]
        is_overloaded = np.maximum(*loads) > instance.vehicles["capacity"][records["vehicle"]]
        networks = self._relaxation.networks.values()
        if master.shares[is_overloaded].sum() < 0.3 or all(
            network.limits["counts_load"] for network in networks
        ):
            return False
        for network in networks:
            network.limits["counts_load"] = True
        master.drop_tours(is_overloaded)
        return True

    def _finish_on(self, routes: Tours) -> None:
        """With every useful route at hand, pricing is a look-up, and cuts need no limit."""
        standing = self._standing
        master = self._master = Master(
            self._field, self._plan(), self._relaxation.least_routes, self._budget
        )
        is_added = np.zeros(len(routes.records), np.bool_)
        bounds: list[float] = []
        while len(routes.records) > _ROUTES_FOR_MIP and not standing.is_closed:
            duals = master.solve()
            reduced = _reduced_costs(routes, duals)
            least_reduced = np.zeros(len(duals.vehicles))
            np.minimum.at(least_reduced, routes.records["vehicle"], reduced)
            bound = master.bound(duals, least_reduced)
            standing.offer_bound(bound)
            self._report()
            slack = reduced - duals.vehicles[routes.records["vehicle"]]
            improving = np.flatnonzero(slack < -1e-6 * master.unit)
            if len(improving):
                self._tidy(duals)
                master.add(routes.take(improving[np.argsort(slack[improving])[:300]]))
                continue
            routes = routes.take(
                reduced - least_reduced[routes.records["vehicle"]] <= standing.target - bound
            )
            master.drop_tours(master.reduced > max(standing.target - bound, master.unit))
            master.drop_slack_cuts()
            cuts = self._violated_cuts(60, is_memory_limited=False)
            bounds.append(bound)
            if T.get("v"):
                print(
                    f"  {self._budget.elapsed():.1f} list bound {bound:.2f} routes {len(routes.records)} cuts {len(master.cuts.members)}",
                    flush=True,
                )
            has_stalled = len(bounds) > 3 and bound - bounds[-4] < 0.05 * (standing.target - bound)
            if not len(cuts.members) or (
                has_stalled and len(routes.records) <= _MOST_ROUTES_FOR_MIP
            ):
                break
            master.add_cuts(cuts)
        if not standing.is_closed:
            self._branch_on(routes)

    def _branch_on(self, routes: Tours) -> None:
        if len(routes.records) > 10 * _MOST_ROUTES_FOR_MIP:
            raise StoppedError("too many routes lie within the gap for the memory cap")
        master = Master(self._field, self._plan(), self._relaxation.least_routes, self._budget)
        master.add(routes)
        master.add_cuts(self._master.cuts)
        tours, bound = master.solve_in_integers()
        if tours is not None:
            self._standing.offer_plan(answer(self._field, tours))
        self._standing.offer_bound(bound + 1e-6 * master.unit * 0)
        check_time(self._budget)
        self._obstacle = "a plan at the very edge of the tolerance may be cheaper"

    def _violated_cuts(self, most: int, *, is_memory_limited: bool):
        master = self._master
        is_fractional = master.shares > 1e-6
        vertices = len(self._field.packed.stops) + 2
        return violated_cuts(
            master.tours.take(is_fractional),
            master.shares[is_fractional],
            vertices,
            most,
            is_memory_limited,
        )

    def _tidy(self, duals: Duals) -> None:
        master = self._master
        if len(master.reduced) > _MOST_COLUMNS + 4 * len(duals.stops):
            master.drop_tours(master.reduced > max(np.median(master.reduced), master.unit))

    def _report(self) -> None:
        standing, budget = self._standing, self._budget
        share = (
            budget.elapsed() / budget.limit
            if budget.is_timed
            else max(standing.bound, 0) / standing.cost
        )
        figures = (
            format_number(max(figure, 0) + standing.offset)
            for figure in (standing.bound, standing.cost)
        )
        self._show(share, "bound {}, cost {}".format(*figures))
        check_time(budget)


def _entry_bound(relaxation: Relaxation, members: np.ndarray) -> float:
    """Each stop is entered by some arc or pays its penalty, and each route returns by one."""
    entries = np.min([network.cost.min(axis=0) for network in relaxation.networks.values()], axis=0)
    penalties = relaxation.instance.sites["penalty"]
    returns = relaxation.least_routes * entries[-1] if relaxation.least_routes else 0.0
    return float(np.minimum(entries[members], penalties[members]).sum() + returns) * (1 - 1e-12)


def _reduced_costs(routes: Tours, duals: Duals) -> Floats:
    reduced = np.zeros(len(routes.records))
    odd_visits = np.zeros(duals.cuts.members.shape[1], np.uint64)
    reduce_costs(routes.records, routes.stops, duals.stops, duals.cuts, odd_visits, reduced)
    return reduced - duals.route


@functools.cache
def warm_up() -> None:
    warm_up_annealing()
    field, budget = toy_field(), Budget(None)
    plan = field.completed(field.packed.locked_tours())
    duals, pricer = Master(field, plan, 1, budget).solve(), Pricer(relax(field, False), budget)
    pricer.price(duals, None, 0.0)
    pricer.list_within(duals, np.ones(1), 10)
    _reduced_costs(plan.tours, duals)
