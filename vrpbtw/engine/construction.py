"""A first plan."""

import numpy as np

from vrpbtw.engine.filling import complete
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Plan, Tours, objective
from vrpbtw.kernels.instance import Floats


def first_plan(prepared: Prepared, random: np.random.Generator) -> Plan:
    """By greedy insertion, roughly from the remotest stop on."""
    sites = prepared.instance.sites[prepared.members]
    noise = random.uniform(0.5, 1.5, len(sites))
    plan = prepared.completed(prepared.packed.locked_tours(), -sites["remoteness"] * noise)
    if len(plan.tours.stops) + plan.missing >= len(sites):
        return plan
    # Optional stops that pay only together have all been skipped, so also try serving everything.
    full = _serving_everything(prepared, -sites["penalty"] * noise)
    return min(plan, prepared.completed(_routes_that_pay(prepared, full)), key=objective)


def _serving_everything(prepared: Prepared, keys: Floats) -> Tours:
    sites = prepared.instance.sites.copy()
    sites["penalty"] = np.inf
    region = prepared.whole(prepared.packed.locked_tours())
    return complete(prepared.instance._replace(sites=sites), region, keys)[0].tours


def _routes_that_pay(prepared: Prepared, tours: Tours) -> Tours:
    if not len(tours.records):
        return tours
    sites = prepared.instance.sites[tours.stops]
    worth = np.add.reduceat(
        np.where(sites["locked"], np.inf, sites["penalty"]), tours.records["first"]
    )
    return tours.take(worth >= tours.records["cost"])
