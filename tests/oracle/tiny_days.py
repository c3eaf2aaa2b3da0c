"""Seeded tiny problems with the rules of a working day and shipments, on top of a `tiny_spec`.

Times are short, so that brute force can try every schedule.
"""

import math
import random

from tests.oracle.tiny import tiny_spec

DAY_FEATURES = (
    *("pickup", "lunch", "two_lunches", "after_driving", "after_work", "reloads", "release"),
    *("setup", "late", "overtime", "driving", "shipments"),
)


def day_spec(seed, most_stops=4, features=None, basics=None):
    """`features` are among `DAY_FEATURES` and `basics` among `FEATURES`; by default at random."""
    spec = _shortened(tiny_spec(seed, most_stops, basics))
    rng = random.Random(f"day {seed}")
    if features is None:
        rate = rng.choice((0.2, 0.4, 0.7))
        features = {feature for feature in DAY_FEATURES if rng.random() < rate}

    def has(feature, rate=0.6):
        return feature in features and rng.random() < rate

    for stop in spec["stops"].values():
        _add_stop_terms(stop, rng, has)
    if "setup" in features:
        spec["places"] = {id: rng.randint(0, 3) for id in (*spec["depots"], *spec["stops"])}
    for vehicle in spec["vehicles"].values():
        _add_breaks(vehicle, rng, has)
        _add_vehicle_terms(vehicle, list(spec["depots"]), rng, has)
    ids = rng.sample(list(spec["stops"]), len(spec["stops"]))
    spec["shipments"] = []
    while len(ids) > 1 and has("shipments", 0.5 if spec["shipments"] else 1):
        spec["shipments"].append(pair := (ids.pop(), ids.pop()))
        first, second = (spec["stops"][id] for id in pair)
        first["kind"], second["kind"], second["demand"] = "backhaul", "linehaul", first["demand"]
        for stop, term in ((first, "pickup"), (first, "release"), (second, "release")):
            stop.pop(term, None)
    return spec


def _shortened(spec):
    def short(window):
        return window and (window[0] // 4, window[1] // 3)

    spec["depots"] = {id: short(window) for id, window in spec["depots"].items()}
    for stop in spec["stops"].values():
        stop["window"] = stop["window"] and [(a // 3, b // 3) for a, b in stop["window"]]
        stop["service"] //= 2
    for vehicle in spec["vehicles"].values():
        vehicle["shift"] = short(vehicle["shift"])
        vehicle["max_duration"] = vehicle["max_duration"] and vehicle["max_duration"] // 3
    for travel in filter(None, [spec["travel"], *(v["travel"] for v in spec["vehicles"].values())]):
        for leg, time in travel["duration"].items():
            travel["duration"][leg] = time if time == math.inf else (time + 2) // 4
    return spec


def _add_stop_terms(stop, rng, has):
    if stop["kind"] == "linehaul" and has("pickup"):
        demand = stop["demand"]
        is_named = isinstance(demand, dict)
        stop["pickup"] = {k: rng.randint(0, 7) for k in demand} if is_named else rng.randint(0, 7)
    if stop["kind"] == "linehaul" and has("release"):
        stop["release"] = rng.randint(0, 16)
    if has("setup"):
        stop["setup"] = rng.randint(1, 3)
    if has("late"):
        opens = rng.randint(0, 12)
        stop["window"] = stop["window"] or [(opens, opens + rng.randint(0, 5))]
        stop["late_cost"] = rng.choice((0, 0.5, 1, 4))
        stop["max_late"] = rng.choice((None, rng.randint(0, 8)))


def _add_breaks(vehicle, rng, has):
    vehicle["breaks"] = []
    for _ in range(2 if has("two_lunches", 0.8) else has("lunch", 0.9)):
        opens = rng.randint(2, 18)
        window = opens, opens + rng.choice((0, 2, 4, 9))
        vehicle["breaks"].append({"duration": rng.randint(1, 4), "window": window})
    limits = {}
    if has("after_driving", 0.9):
        limits["after_driving"] = rng.randint(3, 9)
    if has("after_work", 0.9):
        limits["after_work"] = rng.randint(4, 12)
    if limits:
        vehicle["breaks"].append({"duration": rng.randint(1, 4), **limits})


def _add_vehicle_terms(vehicle, depots, rng, has):
    if has("reloads", 0.9):
        room = vehicle["capacity"]
        is_named = isinstance(room, dict)
        vehicle["capacity"] = dict.fromkeys(room, 8) if is_named else rng.randint(6, 10)
        vehicle["count"] = vehicle["count"] or rng.choice((1, 1, None))
        vehicle["reloads"] = rng.choice((1, 2, math.inf))
        vehicle["reload_at"] = rng.choice((None, depots, [rng.choice(depots)]))
        vehicle["reload_time"] = rng.randint(0, 3)
    if has("overtime", 0.9):
        vehicle["overtime_after"] = rng.randint(0, 18)
        vehicle["overtime_cost"] = rng.choice((0.5, 2))
    if has("driving"):
        vehicle["max_driving"] = rng.randint(6, 18)
    if has("driving"):
        vehicle["driving_cost"] = rng.choice((0.5, 3))
