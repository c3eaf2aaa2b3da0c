"""Where a proof stands: the best plan, the best bound, and what follows from the two."""

import math
from typing import Final

import attrs
import numpy as np

from vrpbtw.basics.amounts import format_number
from vrpbtw.engine.answer import shortfall
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Plan
from vrpbtw.model.routes import calls_of
from vrpbtw.solution import Solution, Status

# A plan is optimal if no other is cheaper by more than these shares of its costs. Fixed costs and
# penalties get the smaller one: they are often huge, and would hide any detour.
_SHARE_OF_RUNNING_COST: Final = 1e-7
_SHARE_OF_WHOLE_COST: Final = 1e-11


@attrs.define
class ProofState:
    """Costs here leave out `offset`, the penalties of the impossible stops, which all plans pay."""

    solution: Solution
    offset: float = 0.0
    grain: float = 0.0
    bound: float = -math.inf

    @property
    def cost(self) -> float:
        return max(self.solution.cost - self.offset, 0.0)

    @property
    def missing(self) -> int:
        return shortfall(self.solution)[0]

    @property
    def target(self) -> float:
        """The most that a better plan can cost."""
        return self.cost - max(self.grain - self._noise, self._noise / 2)

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.cost - self._noise

    @property
    def _noise(self) -> float:
        vehicles, routes = self.solution._snapshot.vehicles, self.solution.routes
        running = sum(route.cost - vehicles[route.vehicle].type.fixed_cost for route in routes)
        return max(_SHARE_OF_RUNNING_COST * running, _SHARE_OF_WHOLE_COST * self.cost)

    def plan(self, prepared: Prepared) -> Plan:
        """The best plan in the arrays' terms, at the validator's costs."""
        routes = self.solution.routes
        tours = prepared.packed.tours((route.vehicle, calls_of(route)) for route in routes)
        tours.records["cost"] = [route.cost for route in routes]
        left_out = np.setdiff1d(prepared.members, tours.stops)
        return Plan(
            tours, int(np.isinf(prepared.instance.sites["penalty"][left_out]).sum()), self.cost
        )

    def offer_plan(self, solution: Solution) -> None:
        missing, cost = shortfall(solution)
        if solution.status is not Status.INVALID and (missing, cost * (1 + 1e-12)) < shortfall(
            self.solution
        ):
            self.solution = attrs.evolve(solution, stats=self.solution.stats)

    def offer_bound(self, bound: float) -> None:
        """`bound` need only hold for the plans that cost at most `target`."""
        if self.grain and math.isfinite(bound):
            bound = math.ceil(bound / self.grain - 1e-4) * self.grain
        self.bound = max(self.bound, self.cost if bound > self.target else bound)

    def conclusion(self, obstacle: str) -> Solution:
        solution = self.solution
        is_complete = solution.status is not Status.INCOMPLETE
        bound = solution.cost if self.is_closed else self.bound + self.offset
        if solution.lower_bound is not None:
            bound = max(bound, solution.lower_bound)
        if bound >= solution.cost:
            note = (
                "optimal: no plan costs less"
                if is_complete
                else "no plan that serves as many required stops costs less"
            )
            status = Status.OPTIMAL if is_complete else solution.status
            return attrs.evolve(solution, status=status, lower_bound=solution.cost, proof_note=note)
        if bound <= 0:
            return attrs.evolve(solution, proof_note=f"no bound: {obstacle}")
        excess = math.ceil(10_000 * (solution.cost / bound - 1)) / 100
        rival = "the optimum" if is_complete else "any plan that serves as many required stops"
        note = f"at most {excess:g}% above {rival} (lower bound {format_number(bound)}); {obstacle}"
        return attrs.evolve(solution, lower_bound=bound, proof_note=note)
