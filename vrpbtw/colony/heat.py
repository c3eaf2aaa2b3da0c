"""One cooling, in the problem's own units. Its stage runs from 0, hot, to 1, cold."""

from typing import NamedTuple

from vrpbtw.colony.tours import Plan
from vrpbtw.colony.tuning import T
from vrpbtw.kernels.instance import Instance


class Heat(NamedTuple):
    hot: float
    cold: float
    leeway: float
    """By how much a route may be overloaded in the early stages."""
    overload_price: float
    """To begin with."""

    def temperature_at(self, stage: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** stage)

    def leeway_at(self, stage: float) -> float:
        return self.leeway if stage < T.get("hard", 0.9) else 0.0

    def overloads_at(self, stage: float, routes: int) -> float:
        """How many overloaded routes to aim for. Below 0, their price only rises."""
        if stage >= T.get("firm", 0.8):
            return -0.5
        return max(
            routes * T.get("ov0", 0.12) * float((T.get("ov1", 0.03) / T.get("ov0", 0.12)) ** stage),
            T.get("ovmin", 0.3),
        )

    def bounded_price(self, price: float) -> float:
        return min(max(price, self.overload_price / T.get("floor", 8)), self.overload_price * 1e4)

    def is_pressing_at(self, stage: float) -> bool:
        return stage < T.get("press", 0.7)

    def is_pooling_at(self, stage: float) -> bool:
        return stage >= T.get("poolfrom", 0.0)


def heat_for(instance: Instance, spacing: float, plan: Plan) -> Heat:
    """`spacing` is the cost of driving to a near stop. Longer routes need more heat to reshape."""
    routes = len(plan.tours.records)
    route_size = len(plan.tours.stops) / max(routes, 1)
    # Where distances or their costs are 0, the plan's other costs must set the scale.
    scale = max(spacing, plan.cost / len(instance.sites) * T.get("least_scale", 0.02)) or 1.0
    rules = instance.rules[0]
    mean_demand = float(rules["mean_demand"])
    can_overload = mean_demand > 0 and not rules["tracks_peaks"] and T.get("soft", 1)
    return Heat(
        hot=scale * T.get("hot", 0.7) * (2 + min(route_size, 40) / 5),
        cold=scale * T.get("cold", 0.09),
        leeway=T.get("leeway", 0.8) * mean_demand if can_overload else 0.0,
        overload_price=4 * scale / mean_demand if can_overload else 0.0,
    )
