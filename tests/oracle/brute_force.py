"""The slow, obvious answer for a `tiny_spec` or a `day_spec`.

It imports nothing from the package. In an order, a depot's id is a reload.
"""

import functools
import math
from itertools import combinations, pairwise, permutations, product

from tests.oracle import schedules


def route_facts(spec, name, order):
    """`(cost, departure, duration)` of a route, or None if it breaks a rule."""
    vehicle = spec["vehicles"][name]
    stops = [spec["stops"][id] for id in order if id in spec["stops"]]
    travel = vehicle["travel"] or spec["travel"]
    path = [vehicle["start"], *order] + ([] if vehicle["open_route"] else [vehicle["end"]])
    distance, driving = (
        sum(travel[table][leg] for leg in pairwise(path)) for table in ("distance", "duration")
    )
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
    ):
        return None
    timings = [
        (
            late
            + vehicle["time_cost"] * (end - departure)
            + vehicle.get("overtime_cost", 0)
            * max(end - departure - vehicle.get("overtime_after", 0), 0),
            end - departure,
            departure,
        )
        for departure, end, late in _schedules(spec, vehicle, travel, order, trips)
        if end - departure <= _or_infinite(vehicle["max_duration"])
    ]
    if not timings:
        return None
    cost, duration, departure = min(timings)
    cost += vehicle["fixed_cost"] + vehicle["distance_cost"] * distance
    return cost + vehicle.get("driving_cost", 0) * driving, departure, duration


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
    cheapest = {}
    for (name, calls), cost in (all_routes(spec) if routes is None else routes).items():
        order = [id for id in calls if id in spec["stops"]]
        keeps_lock = any(
            name == lock_name
            and order[: len(stops)] == stops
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


def _schedules(spec, vehicle, travel, order, trips):
    always, places = (0, math.inf), spec.get("places", {})
    releases = [max(spec["stops"][id].get("release", 0) for id in trip) for trip in trips]
    shift, hours = vehicle["shift"] or always, spec["depots"][vehicle["start"]] or always
    all_open = _all_open(spec, vehicle)
    first = max(shift[0], hours[0], releases.pop(0))
    departures = range(first, min(shift[1], hours[1], all_open) + 1)
    calls = []
    for here, id in pairwise([vehicle["start"], *order]):
        drive = travel["duration"][here, id]
        if id in spec["depots"]:
            opens, closes = spec["depots"][id] or always
            windows = ((max(opens, releases.pop(0)), closes),)
            calls.append((drive, windows, vehicle["reload_time"], 0, 0))
            continue
        stop = spec["stops"][id]
        *earlier, (opens, due) = stop["window"] or [always]
        closes = due + _or_infinite(stop["max_late"]) if "late_cost" in stop else due
        work = stop["service"] + (
            stop["setup"] if "setup" in stop and places[here] != places[id] else 0
        )
        calls.append((drive, (*earlier, (opens, closes)), work, due, stop.get("late_cost", 0)))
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
