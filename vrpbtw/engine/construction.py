"""A first plan."""

from collections.abc import Callable
from typing import Final

import numpy as np

from vrpbtw.engine.filling import complete
from vrpbtw.engine.growing import grown_tours
from vrpbtw.engine.prepared import Prepared, price_alone
from vrpbtw.engine.tours import Plan, Tours, objective
from vrpbtw.kernels.instance import Instance

# A smaller problem's annealing soon forgets its first plan.
_LEAST_STOPS_TO_GROW: Final = 1500
_LEAST_ROUTES_TO_GROW: Final = 8


def first_plan(
    prepared: Prepared, random: np.random.Generator, is_hurried: Callable[[], bool]
) -> Plan:
    """The best of a few ways to begin, each roughly from the remotest stop on."""
    sites, locked = prepared.instance.sites[prepared.members], prepared.packed.locked_tours()
    noise = random.uniform(0.5, 1.5, len(sites))
    greedy = prepared.completed(locked, -sites["remoteness"] * noise)
    others = []
    # Optional stops that pay only together have all been skipped, so also try serving everything.
    instance = _with_every_stop_required(prepared.instance)
    if len(greedy.tours.stops) + greedy.missing < len(sites):
        full = complete(instance, prepared.whole(locked), -sites["penalty"] * noise)[0]
        others.append(full.tours)
    if len(greedy.tours.stops) < len(sites) and instance.rules["has_own_rules"][0]:
        # Rules that refuse every short route let none begin.
        unruled = _without_own_rules(instance)
        others.append(
            complete(unruled, prepared.whole(locked), -sites["remoteness"] * noise)[0].tours
        )
    routes = max(len(tours.records) for tours in (greedy.tours, *others))
    if len(sites) >= _LEAST_STOPS_TO_GROW and routes >= _LEAST_ROUTES_TO_GROW:
        keys = -sites["remoteness"] * (1 + noise / 1000)
        others.append(grown_tours(prepared, instance, keys, is_hurried))
    plans = (prepared.completed(_routes_that_pay(prepared, tours)) for tours in others)
    return min([greedy, *plans], key=objective)


def _with_every_stop_required(instance: Instance) -> Instance:
    sites = instance.sites.copy()
    sites["penalty"] = np.inf
    return instance._replace(sites=sites)


def _without_own_rules(instance: Instance) -> Instance:
    own = instance._replace(rules=instance.rules.copy(), alone=instance.alone.copy())
    own.rules["has_own_rules"] = False
    price_alone(own)
    return own


def _routes_that_pay(prepared: Prepared, tours: Tours) -> Tours:
    if not len(tours.records):
        return tours
    sites = prepared.instance.sites[tours.stops]
    worth = np.add.reduceat(
        np.where(sites["locked"], np.inf, sites["penalty"]), tours.records["first"]
    )
    return tours.take(worth >= tours.records["cost"])
