"""The slow, obvious reading of relations, balance and own rules, for a `related_spec`.

It imports nothing from the package. A plan is a list of `(vehicle type, order)`.
"""

import math
from itertools import combinations, product
from types import SimpleNamespace


def _of(spec, *kinds):
    return [terms for kind, terms in spec.get("relations", ()) if kind in kinds]


def keeps_relations(spec, order, trips):
    """Those that one route shows."""
    for terms in _of(spec, "keep_together", "keep_order"):
        places = [at for at, id in enumerate(order) if id in terms["stops"]]
        if terms["direct"] and places and places[-1] - places[0] >= len(places):
            return False
    for terms in _of(spec, "keep_order"):
        met = [id for id in order if id in terms["stops"]]
        if met != [id for id in terms["stops"] if id in order]:
            return False
    for trip in trips:
        for terms in _of(spec, "keep_apart"):
            if set(trip) & set(terms["stops"]) and set(trip) & set(terms["others"]):
                return False
        for pair in combinations(trip, 2):
            early, late = (spec["stops"][id].get("position") for id in pair)
            if early != late and (early == "last" or late == "first"):
                return False
    return True


def own_cost(spec, name, trips, distance, duration):
    stops = tuple(id for trip in trips for id in trip)
    route = SimpleNamespace(
        vehicle=name,
        stops=stops,
        trips=tuple(map(tuple, trips)),
        distance=distance,
        duration=duration,
    )
    return sum(function(route) for function in spec.get("rules", {}).values())


def may_coexist(spec, served_by_route):
    for terms in _of(spec, "keep_together", "keep_order"):
        if sum(not ids.isdisjoint(terms["stops"]) for ids in served_by_route) > 1:
            return False
    served = set().union(*served_by_route)
    return all(len(served & set(terms["stops"])) <= 1 for terms in _of(spec, "serve_one_of"))


def left_out(spec, served):
    """`(required stops and groups that are not served, penalties)`."""
    pairs = {id: pair for pair in spec.get("shipments", ()) for id in pair}

    def penalty(id):
        costs = [spec["stops"][one]["penalty"] for one in pairs.get(id, [id])]
        return None if None in costs else sum(costs)

    groups = [terms["stops"] for terms in _of(spec, "serve_one_of")]
    grouped = {one for group in groups for id in group for one in pairs.get(id, [id])}
    costs = [
        None if penalty(id) is None else stop["penalty"]
        for id, stop in spec["stops"].items()
        if id not in served and id not in grouped
    ]
    for group in (group for group in groups if served.isdisjoint(group)):
        own = [penalty(id) for id in group]
        costs.append(None if None in own else min(own))
    return costs.count(None), sum(cost or 0 for cost in costs)


def best_plan(spec, options, locked):
    """`(left out, cost)`, or None if the locks cannot be kept.

    `options` has, by `(vehicle type, set of stops)`, each route's `(cost, *sizes)`: one size for
    each of `spec["balances"]`.
    """
    rates = list(spec.get("balances", {}).values())
    options = {key: _undominated(found) for key, found in options.items()}
    counts = {name: vehicle["count"] for name, vehicle in spec["vehicles"].items()}
    best = math.inf, math.inf

    def extend(left, keys):
        nonlocal best
        if not left:
            missing, penalties = left_out(spec, set().union(*(ids for _, ids in keys)))
            for routes in product(*(options[key] for key in keys)) if missing <= best[0] else ():
                costs, *sizes = zip(*routes, strict=True) if routes else [()] * (1 + len(rates))
                spans = (rate * max(of, default=0) for rate, of in zip(rates, sizes, strict=True))
                best = min(best, (missing, penalties + sum(costs) + sum(spans)))
            return
        first, *others = left
        for name, ids in options:
            is_free = counts[name] is None or sum(key[0] == name for key in keys) < counts[name]
            if first in ids and ids <= set(left) and is_free:
                more = [*keys, (name, ids)]
                if may_coexist(spec, [ids for _, ids in more]):
                    extend([id for id in others if id not in ids], more)
        if first not in locked:
            extend(others, keys)

    extend(list(spec["stops"]), [])
    return None if best[0] == math.inf else best


def _undominated(rows):
    kept = []
    for row in sorted(rows):
        if not any(all(a <= b for a, b in zip(old, row, strict=True)) for old in kept):
            kept.append(row)
    return kept
