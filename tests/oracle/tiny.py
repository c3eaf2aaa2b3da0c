"""Seeded tiny problems that mix every feature, as plain data and as a `Problem`.

All times are whole numbers, so that brute force can try every departure.
"""

import math
import random

from vrpbtw import Break, Callback, Matrix, ModelError, Problem, validate

FEATURES = (
    *("windows", "breaks", "gaps", "mixed", "needs_linehaul", "dimensions", "types", "counts"),
    *("depots", "open", "shifts", "duration", "distance", "stops", "fixed", "time_cost"),
    *("skills", "allowed", "optional", "locks", "own_travel", "no_service", "callback"),
)


def tiny_spec(seed, most_stops=6, features=None):
    """With no features named, each is switched on at random."""
    rng = random.Random(seed)
    if features is None:
        rate = rng.choice((0.15, 0.35, 0.6))
        features = {feature for feature in FEATURES if rng.random() < rate}

    def sometimes(feature, value, otherwise=None, rate=0.6):
        return value if feature in features and rng.random() < rate else otherwise

    def amount(low, high):
        if "dimensions" in features:
            return {"kg": rng.randint(low, high), "m3": rng.randint(low, high)}
        return rng.randint(low, high)

    def windows():
        opens = rng.randint(0, 50)
        first = (opens, opens + rng.randint(0, 35))
        second = first[1] + rng.randint(5, 25)
        both = [first, (second, second + rng.randint(0, 20))]
        return sometimes("breaks", both) or sometimes("windows", [first], rate=0.8)

    depots = {
        name: sometimes("windows", (rng.randint(0, 15), rng.randint(70, 140)))
        for name in (["hub", "yard"] if "depots" in features else ["hub"])
    }
    names = ["van", "truck", 3][: rng.randint(2, 3) if "types" in features else 1]
    stops = {
        (f"s{number}" if number % 2 else number): {
            "kind": rng.choice(("linehaul", "linehaul", "backhaul")),
            "demand": amount(0, 7),
            "window": windows(),
            "service": 0 if "no_service" in features else rng.randint(0, 6),
            "penalty": sometimes("optional", rng.randint(0, 45), rate=0.5),
            "skills": sometimes("skills", ["cold"], [], rate=0.3),
            "vehicles": sometimes("allowed", [rng.choice(names)], rate=0.3),
        }
        for number in range(rng.randint(max(most_stops - 3, 1), most_stops))
    }
    ids = [*depots, *stops]

    def travel():
        def table():
            return {(a, b): 0 if a == b else rng.randint(0, 25) for a in ids for b in ids}

        distance, duration = table(), table()
        for a, b in distance:
            if a != b and sometimes("gaps", True, rate=0.25):
                distance[a, b] = duration[a, b] = math.inf
        return {"distance": distance, "duration": duration}

    vehicles = {}
    for name in names:
        is_open = sometimes("open", True, False)
        vehicles[name] = {
            "count": sometimes("counts", rng.randint(1, 2), rate=0.85),
            "capacity": amount(6, 20),
            "start": rng.choice(list(depots)),
            "end": None if is_open else rng.choice(list(depots)),
            "open_route": is_open,
            "shift": sometimes("shifts", (rng.randint(0, 25), rng.randint(60, 130))),
            "max_duration": sometimes("duration", rng.randint(25, 80)),
            "max_distance": sometimes("distance", rng.randint(20, 60)),
            "max_stops": sometimes("stops", rng.randint(1, 4)),
            "fixed_cost": sometimes("fixed", rng.randint(1, 40), 0),
            "distance_cost": sometimes("types", rng.choice((0, 0.5, 2)), 1),
            "time_cost": sometimes("time_cost", rng.choice((0.25, 1)), 0),
            "skills": sometimes("skills", ["cold"], []),
            "travel": sometimes("own_travel", travel()),
        }
    locked = rng.sample(list(stops), min(rng.randint(1, 2), len(stops)))
    return {
        "precedence": "mixed" if "mixed" in features else "strict",
        "backhaul_only_routes": "needs_linehaul" not in features,
        "depots": depots,
        "stops": stops,
        "vehicles": vehicles,
        "travel": travel(),
        "locks": [(rng.choice(names), locked)] if "locks" in features else [],
        "callback": "callback" in features,
    }


def is_contradictory(spec):
    """Whether the package refuses its relations."""
    if not spec.get("relations") and not any("position" in s for s in spec["stops"].values()):
        return False
    try:
        validate(build(spec), [])
    except ModelError:
        return True
    return False


def build(spec):
    ids = [*spec["depots"], *spec["stops"]]

    def model(travel):
        if travel is None:
            return None
        tables = travel["distance"], travel["duration"]
        if spec["callback"]:
            return Callback(*(lambda a, b, table=table: table[a, b] for table in tables))
        return Matrix(ids, *([[table[a, b] for b in ids] for a in ids] for table in tables))

    problem = Problem(
        precedence=spec["precedence"], backhaul_only_routes=spec["backhaul_only_routes"]
    )
    places = {id: {"x": x, "y": 0} for id, x in spec.get("places", {}).items()}
    for id, window in spec["depots"].items():
        problem.add_depot(id, window=window, **places.get(id, {}))
    for id, stop in spec["stops"].items():
        terms = {**stop, **places.get(id, {})}
        getattr(problem, f"add_{terms.pop('kind')}")(id, **terms)
    for name, vehicle in spec["vehicles"].items():
        breaks = [Break(**terms) for terms in vehicle.get("breaks", ())]
        problem.add_vehicles(
            name, **{**vehicle, "travel": model(vehicle["travel"]), "breaks": breaks}
        )
    for pair in spec.get("shipments", ()):
        problem.add_shipment(*pair)
    for name, stops in spec["locks"]:
        problem.lock(name, stops)
    for kind, terms in spec.get("relations", ()):
        getattr(problem, kind)(**terms)
    for by, cost in spec.get("balances", {}).items():
        problem.balance(by, cost=cost)
    for name, function in spec.get("rules", {}).items():
        problem.add_rule(name, function)
    return problem.set_travel(model(spec["travel"]))
