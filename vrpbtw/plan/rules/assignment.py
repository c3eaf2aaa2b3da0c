"""Choosing vehicle types for routes that name none."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple

from vrpbtw.basics.checks import Id
from vrpbtw.model.snapshot import Snapshot

_COST_STEPS: Final = 10**15


class Fit(NamedTuple):
    """How well a vehicle type suits a route."""

    faults: int
    cost: float


def assign_vehicles(snapshot: Snapshot, fits: Sequence[Mapping[Id, Fit]]) -> list[Id]:
    """One of its candidate types for each route: the fewest broken rules, then the least cost.

    So the plan is valid if any assignment makes it so.
    """
    counts = {name: vehicle.type.count for name, vehicle in snapshot.vehicles.items()}
    favourites = [min(options, key=options.__getitem__) for options in fits]
    fleet_suffices = all(
        (count := counts[name]) is None or used <= count
        for name, used in Counter(favourites).items()
    )
    if fleet_suffices or all(len(options) == 1 for options in fits):
        return favourites
    return _cheapest_flow(counts, fits)


def _cheapest_flow(counts: Mapping[Id, int | None], fits: Sequence[Mapping[Id, Fit]]) -> list[Id]:
    import networkx as nx

    costs = [fit.cost for options in fits for fit in options.values() if fit.cost < math.inf]
    dearest = max(costs, default=0.0) or 1.0
    # Whole numbers keep the network simplex exact; one fault outweighs all costs together.
    fault_weight = (len(fits) + 1) * _COST_STEPS
    network: nx.DiGraph[tuple[str, Id]] = nx.DiGraph()
    fleet = ("fleet", "")
    network.add_node(fleet, demand=len(fits))
    for name, count in counts.items():
        network.add_edge(("type", name), fleet, capacity=len(fits) if count is None else count)
        network.add_edge(("type", name), ("beyond count", name), weight=fault_weight)
        network.add_edge(("beyond count", name), fleet)
    for index, options in enumerate(fits):
        network.add_node(("route", index), demand=-1)
        for name, fit in options.items():
            weight = fit.faults * fault_weight + round(min(fit.cost / dearest, 1) * _COST_STEPS)
            network.add_edge(("route", index), ("type", name), weight=weight)
    flow = nx.min_cost_flow(network)
    return [
        next(name for name in options if flow["route", index]["type", name])
        for index, options in enumerate(fits)
    ]
