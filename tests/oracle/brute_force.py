"""The slow, obvious answer for a `tiny_spec`. It imports nothing from the package."""

import functools
import math
from itertools import combinations, pairwise, permutations

LAST_USEFUL_DEPARTURE = 135


def route_facts(spec, name, order):
    """`(cost, departure, duration)` of a route, or None if it breaks a rule."""
    vehicle = spec["vehicles"][name]
    stops = [spec["stops"][id] for id in order]
    travel = vehicle["travel"] or spec["travel"]
    path = [vehicle["start"], *order] + ([] if vehicle["open_route"] else [vehicle["end"]])
    distance = sum(travel["distance"][leg] for leg in pairwise(path))
    if not (
        distance < math.inf
        and distance <= _or_infinite(vehicle["max_distance"])
        and len(order) <= _or_infinite(vehicle["max_stops"])
        and _is_in_order(spec, [stop["kind"] for stop in stops])
        and all(set(stop["skills"]) <= set(vehicle["skills"]) for stop in stops)
        and all(stop["vehicles"] is None or name in stop["vehicles"] for stop in stops)
        and _load_fits(vehicle, stops)
    ):
        return None
    shift = vehicle["shift"] or (0, math.inf)
    opens, closes = spec["depots"][vehicle["start"]] or (0, math.inf)
    timings = []
    for departure in range(max(shift[0], opens), min(shift[1], closes, LAST_USEFUL_DEPARTURE) + 1):
        end = _end_time(spec, vehicle, travel, order, departure)
        if end is None or end > shift[1]:
            break
        timings.append((end - departure, departure))
    if not timings or min(timings)[0] > _or_infinite(vehicle["max_duration"]):
        return None
    duration, departure = min(timings)
    cost = (
        vehicle["fixed_cost"]
        + vehicle["distance_cost"] * distance
        + vehicle["time_cost"] * duration
    )
    return cost, departure, duration


def all_routes(spec):
    """The cost of every valid `(vehicle type, order)`."""
    return {
        (name, order): facts[0]
        for name in spec["vehicles"]
        for size in range(1, len(spec["stops"]) + 1)
        for order in permutations(spec["stops"], size)
        if (facts := route_facts(spec, name, order))
    }


def optimum(spec, routes=None):
    """`(required stops left out, cost)` of the best plan; None if the locks cannot be kept."""
    locked = {id for _, stops in spec["locks"] for id in stops}
    cheapest = {}
    for (name, order), cost in (all_routes(spec) if routes is None else routes).items():
        keeps_lock = any(
            name == lock_name
            and list(order[: len(stops)]) == stops
            and not locked & set(order[len(stops) :])
            for lock_name, stops in spec["locks"]
        )
        if keeps_lock or not locked & set(order):
            key = name, frozenset(order)
            cheapest[key] = min(cost, cheapest.get(key, math.inf))
    names = list(spec["vehicles"])

    @functools.cache
    def best(left, free):
        if not left:
            return 0, 0
        first, *others = left
        options = [(math.inf, math.inf)]
        if first not in locked:
            missing, cost = best(tuple(others), free)
            penalty = spec["stops"][first]["penalty"]
            options.append((missing + (penalty is None), cost + (penalty or 0)))
        for size in range(len(left)):
            for company in combinations(others, size):
                for index, name in enumerate(names):
                    route_cost = cheapest.get((name, frozenset((first, *company))))
                    if route_cost is not None and free[index] > 0:
                        fewer = (*free[:index], free[index] - 1, *free[index + 1 :])
                        missing, cost = best(tuple(id for id in others if id not in company), fewer)
                        options.append((missing, cost + route_cost))
        return min(options)

    result = best(
        tuple(spec["stops"]), tuple(_or_infinite(spec["vehicles"][name]["count"]) for name in names)
    )
    return None if result[0] == math.inf else result


def _or_infinite(limit):
    return math.inf if limit is None else limit


def _is_in_order(spec, kinds):
    if not spec["backhaul_only_routes"] and "linehaul" not in kinds:
        return False
    return spec["precedence"] == "mixed" or ("backhaul", "linehaul") not in pairwise(kinds)


def _load_fits(vehicle, stops):
    def named(amount):
        return amount if isinstance(amount, dict) else {"": amount}

    for dimension, capacity in named(vehicle["capacity"]).items():
        load = sum(named(stop["demand"])[dimension] for stop in stops if stop["kind"] == "linehaul")
        loads = [load]
        for stop in stops:
            load += named(stop["demand"])[dimension] * (1 if stop["kind"] == "backhaul" else -1)
            loads.append(load)
        if max(loads) > capacity:
            return False
    return True


def _end_time(spec, vehicle, travel, order, clock):
    here = vehicle["start"]
    for id in order:
        clock += travel["duration"][here, id]
        windows = spec["stops"][id]["window"] or [(0, math.inf)]
        starts = [max(clock, opens) for opens, closes in windows if clock <= closes]
        if not starts:
            return None
        here, clock = id, min(starts) + spec["stops"][id]["service"]
    if vehicle["open_route"]:
        return clock
    clock += travel["duration"][here, vehicle["end"]]
    opens, closes = spec["depots"][vehicle["end"]] or (0, math.inf)
    return max(clock, opens) if clock <= closes else None
