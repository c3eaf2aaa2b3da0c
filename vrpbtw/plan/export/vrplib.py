"""VRPLIB solutions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from vrpbtw.model.errors import FormatError, shown
from vrpbtw.plan.numbering import node_ids, vehicle_slots

if TYPE_CHECKING:
    from vrpbtw.plan.route import Route
    from vrpbtw.plan.solution import Solution


def sol_text(solution: Solution) -> str:
    snapshot = solution._snapshot
    number_of = {id: number for number, id in enumerate(node_ids(snapshot))}
    slots = _in_vehicle_order(solution)
    lines = []
    for number, route in enumerate(slots or solution.routes, 1):
        stops = route.stops if route else ()
        for id in stops:
            if id not in number_of:
                raise FormatError(
                    f"a .sol file has no number for the unknown stop {shown(id)}; use to_json"
                )
        lines.append(" ".join([f"Route #{number}:", *(str(number_of[id]) for id in stops)]))
    if math.isfinite(solution.cost):
        lines.append(f"Cost {solution.cost:.12g}")
    if len(snapshot.vehicles) > 1 and solution.routes and not slots:
        types = (list(snapshot.vehicles).index(route.vehicle) + 1 for route in solution.routes)
        lines.append(f"Vehicle types: {' '.join(map(str, types))}")
    return "\n".join(lines) + "\n"


def _in_vehicle_order(solution: Solution) -> list[Route | None] | None:
    """Each vehicle's route, if the fleet can be listed and is large enough."""
    slots = vehicle_slots(solution._snapshot)
    if slots is None:
        return None
    waiting: dict[object, list[Route]] = {name: [] for name in solution._snapshot.vehicles}
    for route in reversed(solution.routes):
        waiting[route.vehicle].append(route)
    routes = [waiting[name].pop() if waiting[name] else None for name in slots]
    return None if any(waiting.values()) else routes
