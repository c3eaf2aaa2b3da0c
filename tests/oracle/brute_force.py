"""The slow, obvious answer for a `tiny_spec`, or any of the specs that build on it.

It imports nothing from the package. In an order, a depot's id is a reload.
"""

import functools
import math
from itertools import combinations, pairwise, permutations, product

from tests.oracle import relations, schedules


def route_facts(spec, name, order):
    """`(cost, departure, duration)` of a route, or None if it breaks a rule."""
    vehicle = spec["vehicles"][name]
    stops = [spec["stops"][id] for id in order if id in spec["stops"]]
    travel = vehicle["travel"] or spec["travel"]
    distance, driving = (_driven(spec, name, order, table) for table in ("distance", "duration"))
    trips = _trips(spec, order)
    if not (
        distance < math.inf
        and distance <= _or_infinite(vehicle["max_distance"])
        and driving <= _or_infinite(vehicle.get("max_driving"))
        and len(stops) <= _or_infinite(vehicle["max_stops"])
        and len(trips) - 1 <= vehicle.get("reloads", 0)
        and all(id in spec["stops"] or id in _reload_depots(vehicle) for id in order)
        and all(set(stop["skills"]) <= set(vehicle["skills"]) for stop in stops)
        and all(stop["vehicles"] is None or name in stop["vehicles"] for stop in stops)
        and all(_is_in_order(spec, trip) and _load_fits(spec, vehicle, trip) for trip in trips)
        and relations.keeps_relations(spec, order, trips)
    ):
        return None
    works = _works(spec, name, order)
    timings = [
        (
            late
            + vehicle["time_cost"] * (end - departure)
            + vehicle.get("overtime_cost", 0)
            * max(end - departure - vehicle.get("overtime_after", 0), 0),
            end - departure,
            departure,
        )
        for departure, end, late in _schedules(spec, vehicle, travel, order, trips, works)
        if end - departure <= _or_infinite(vehicle["max_duration"])
    ]
    if not timings:
        return None
    cost, duration, departure = min(timings)
    cost += vehicle["fixed_cost"] + vehicle["distance_cost"] * distance
    cost += vehicle.get("driving_cost", 0) * driving
    cost += vehicle.get("work_cost", 0) * sum(works.values())
    cost += sum(stop.get("vehicle_costs", {}).get(name, 0) for stop in stops)
    cost += relations.own_cost(spec, name, trips, distance, duration)
    return (cost, departure, duration) if cost < math.inf else None


def plan_facts(spec, plan):
    """`(required stops left out, cost)` of `(vehicle type, order)` pairs; None if a rule is broken.

    Locks are not looked at.
    """
    facts = [route_facts(spec, name, order) for name, order in plan]
    served = [set(order) & set(spec["stops"]) for _, order in plan]
    names = [name for name, _ in plan]
    if None in facts or not relations.may_coexist(spec, served):
        return None
    if any(names.count(name) > _or_infinite(spec["vehicles"][name]["count"]) for name in names):
        return None
    missing, cost = relations.left_out(spec, set().union(*served))
    sizes = [_sizes(spec, name, order) for name, order in plan]
    for at, rate in enumerate(spec.get("balances", {}).values()):
        cost += rate * max((size[at] for size in sizes), default=0)
    return missing, cost + sum(fact[0] for fact in facts)


def _sizes(spec, name, order):
    measures = {
        "duration": lambda: route_facts(spec, name, order)[2],
        "distance": lambda: _driven(spec, name, order, "distance"),
        "stops": lambda: sum(id in spec["stops"] for id in order),
    }
    return tuple(measures[by]() for by in spec.get("balances", ()))


def _driven(spec, name, order, table):
    vehicle = spec["vehicles"][name]
    path = [vehicle["start"]] * (not vehicle.get("open_start")) + list(order)
    path += [] if vehicle["open_route"] else [vehicle["end"]]
    return sum((vehicle["travel"] or spec["travel"])[table][leg] for leg in pairwise(path))


def _works(spec, name, order):
    """Setup and service, by stop."""
    vehicle, places, works = spec["vehicles"][name], spec.get("places", {}), {}
    for here, id in pairwise([None if vehicle.get("open_start") else vehicle["start"], *order]):
        if stop := spec["stops"].get(id):
            setup = stop.get("vehicle_setup", {}).get(name, stop.get("setup", 0))
            works[id] = stop.get("vehicle_service", {}).get(name, stop["service"])
            works[id] += setup if setup and places.get(here) != places[id] else 0
    return works


def all_orders(spec, name):
    """Each order of each choice of stops, with each placing of reloads."""
    vehicle = spec["vehicles"][name]
    gaps = [(), *((depot,) for depot in _reload_depots(vehicle))]
    for size in range(1, len(spec["stops"]) + 1):
        for stops in permutations(spec["stops"], size):
            for fills in product(gaps, repeat=size - 1):
                pairs = zip([(), *fills], stops, strict=True)
                yield tuple(id for fill, stop in pairs for id in (*fill, stop))


def all_routes(spec):
    """The cost of every valid `(vehicle type, order)`."""
    return {
        (name, order): facts[0]
        for name in spec["vehicles"]
        for order in all_orders(spec, name)
        if (facts := route_facts(spec, name, order))
    }


def optimum(spec, routes=None):
    """`(required stops left out, cost)` of the best plan; None if the locks cannot be kept."""
    locked = {id for _, stops in spec["locks"] for id in stops}
    options = {}
    for (name, calls), cost in (all_routes(spec) if routes is None else routes).items():
        order = [id for id in calls if id in spec["stops"]]
        keeps_lock = any(
            name == lock_name
            and order[: len(stops)] == stops
            and not locked & set(order[len(stops) :])
            for lock_name, stops in spec["locks"]
        )
        if keeps_lock or not locked & set(order):
            row = cost, *_sizes(spec, name, calls)
            options.setdefault((name, frozenset(order)), []).append(row)
    if spec.get("relations") or spec.get("balances"):
        return relations.best_plan(spec, options, locked)
    cheapest = {key: min(rows)[0] for key, rows in options.items()}
    names = list(spec["vehicles"])

    @functools.cache
    def best(left, free):
        if not left:
            return 0, 0
        first, *others = left
        options = [(math.inf, math.inf)]
        if first not in locked:
            missing, cost = best(tuple(others), free)
            penalty = _penalty(spec, first)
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


def _penalty(spec, id):
    pair = next((pair for pair in spec.get("shipments", ()) if id in pair), [id])
    is_optional = all(spec["stops"][one]["penalty"] is not None for one in pair)
    return spec["stops"][id]["penalty"] if is_optional else None


def _reload_depots(vehicle):
    return (vehicle.get("reload_at") or [vehicle["start"]]) if vehicle.get("reloads") else []


def _trips(spec, order):
    trips = [[]]
    for id in order:
        if id in spec["stops"]:
            trips[-1].append(id)
        else:
            trips.append([])
    return trips


def _ordinary(spec, trip):
    shipped = {id for pair in spec.get("shipments", ()) for id in pair}
    return [spec["stops"][id] for id in trip if id not in shipped]


def _is_in_order(spec, trip):
    for pair in spec.get("shipments", ()):
        if tuple(id for id in trip if id in pair) not in ((), pair):
            return False
    kinds = [stop["kind"] for stop in _ordinary(spec, trip)]
    if not trip or (not spec["backhaul_only_routes"] and set(kinds) == {"backhaul"}):
        return False
    return spec["precedence"] == "mixed" or ("backhaul", "linehaul") not in pairwise(kinds)


def _load_fits(spec, vehicle, trip):
    def size(amount, dimension):
        return amount[dimension] if isinstance(amount, dict) else amount

    capacity = vehicle["capacity"]
    for dimension in capacity if isinstance(capacity, dict) else [""]:
        loaded = [stop for stop in _ordinary(spec, trip) if stop["kind"] == "linehaul"]
        loads = [sum(size(stop["demand"], dimension) for stop in loaded)]
        for stop in (spec["stops"][id] for id in trip):
            change = size(stop["demand"], dimension) * (1 if stop["kind"] == "backhaul" else -1)
            loads.append(loads[-1] + change + size(stop.get("pickup", 0), dimension))
        if max(loads) > size(capacity, dimension):
            return False
    return True


def _schedules(spec, vehicle, travel, order, trips, works):
    always = (0, math.inf)
    releases = [max(spec["stops"][id].get("release", 0) for id in trip) for trip in trips]
    shift, hours = vehicle["shift"] or always, spec["depots"][vehicle["start"]] or always
    origin, hours = (order[0], always) if vehicle.get("open_start") else (vehicle["start"], hours)
    all_open = _all_open(spec, vehicle)
    first = max(shift[0], hours[0], releases.pop(0))
    departures = range(
        first, min(shift[1], hours[1], vehicle.get("leave_by", math.inf), all_open) + 1
    )
    calls = []
    for here, id in pairwise([origin, *order]):
        drive = travel["duration"][here, id]
        if id in spec["depots"]:
            opens, closes = spec["depots"][id] or always
            windows = ((max(opens, releases.pop(0)), closes),)
            calls.append((drive, windows, vehicle["reload_time"], 0, 0))
            continue
        stop = spec["stops"][id]
        *earlier, (opens, due) = stop["window"] or [always]
        closes = due + _or_infinite(stop["max_late"]) if "late_cost" in stop else due
        calls.append((drive, (*earlier, (opens, closes)), works[id], due, stop.get("late_cost", 0)))
    if not vehicle["open_route"]:
        hours = spec["depots"][vehicle["end"]] or always
        calls.append((travel["duration"][order[-1], vehicle["end"]], (hours,), 0, 0, 0))
    found = list(schedules.without_breaks(calls, departures))
    if found and vehicle.get("breaks"):
        found = schedules.with_breaks(calls, departures, vehicle["breaks"], all_open)
    return [(departure, end, late) for departure, end, late in found if end <= shift[1]]


def _all_open(spec, vehicle):
    """The time after which there is nothing to gain by leaving later."""
    windows = [vehicle["shift"], *spec["depots"].values()]
    windows += [window for stop in spec["stops"].values() for window in stop["window"] or ()]
    lunches = [one for one in vehicle.get("breaks", ()) if "window" in one]
    return max(
        *(window[0] for window in windows if window),
        *(stop.get("release", 0) for stop in spec["stops"].values()),
        *(one["window"][0] + one["duration"] for one in lunches),
        0,
    )
