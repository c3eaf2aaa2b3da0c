"""PyVRP with its default settings. Forbidden arcs are very long, as in its own VRPB reader."""

import time

import pyvrp
from pyvrp.stop import MaxRuntime

from peers.integers import Integers

_FORBIDDEN = 10**10


def solve(problem, limits, seed):
    """Its search does not depend on the limit, so one run to the longest serves for all."""
    data, bests = _data(problem), []

    class Recorder(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best):
            bests.append((time.perf_counter() - began, best))

    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Recorder()))
    began = time.perf_counter()
    result = pyvrp.solve(
        data, MaxRuntime(max(limits)), seed=seed, collect_stats=False, params=settings
    )
    plans = {}
    for limit in limits:
        in_time = [best for seconds, best in bests if seconds <= limit]
        best = result.best if limit == max(limits) else in_time[-1] if in_time else None
        plans[limit] = [
            (
                problem.vehicles[route.vehicle_type()].name,
                [problem.stops[activity.idx].id for activity in route if activity.is_client()],
            )
            for route in (best.routes() if best else ())
        ]
    return plans


def _data(problem):
    whole = Integers(problem)
    clients = [
        pyvrp.Client(
            location=whole.index_of[stop.id],
            delivery=[whole(stop.demand) * (stop.kind == "linehaul")],
            pickup=[whole(stop.demand) * (stop.kind == "backhaul")],
            service_duration=whole(stop.service),
            prize=whole(stop.penalty or 0),
            required=stop.penalty is None,
            **_hours(whole, stop.windows[0]),
        )
        for stop in problem.stops
    ]
    profiles = list(dict.fromkeys(tuple(whole.bars(vehicle)) for vehicle in problem.vehicles))
    distances = []
    for barred in profiles:
        distance = whole.distance.copy()
        distance[whole.forbidden] = distance[:, list(barred)] = _FORBIDDEN
        distance[range(len(distance)), range(len(distance))] = 0
        distances.append(distance)
    vehicles = [
        pyvrp.VehicleType(
            num_available=vehicle.count or len(clients),
            capacity=[whole(vehicle.capacity)],
            start_depot=whole.depot_of(vehicle),
            end_depot=whole.depot_of(vehicle),
            fixed_cost=whole(vehicle.fixed_cost),
            unit_distance_cost=round(vehicle.distance_cost),
            profile=profiles.index(tuple(whole.bars(vehicle))),
            **_hours(whole, problem.depots[whole.depot_of(vehicle)].window),
            **({"shift_duration": whole(vehicle.max_duration)} if vehicle.max_duration else {}),
        )
        for vehicle in problem.vehicles
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(site.x, site.y) for site in whole.sites],
        clients,
        [pyvrp.Depot(at, **_hours(whole, depot.window)) for at, depot in enumerate(problem.depots)],
        vehicles,
        distances,
        [whole.duration] * len(distances),
    )


def _hours(whole, window):
    return {"tw_early": whole(window[0]), "tw_late": whole(window[1], unbounded=2**63 - 1)}
