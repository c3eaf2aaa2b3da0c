"""PyVRP with its default settings. Forbidden arcs are very long, as in its own VRPB reader."""

import math
import time

import pyvrp
from pyvrp.stop import MaxRuntime

from peers.integers import Integers

_FORBIDDEN = 10**10
_UNBOUNDED = 2**63 - 1


def solve(problem, limits, seed):
    """None for what PyVRP cannot state.

    Its search does not depend on the limit, so one run to the longest serves for all.
    """
    whole, bests = Integers(problem), []
    has_windows = any(len(stop.windows) > 1 for stop in problem.stops)
    if has_windows or whole.uses("breaks", "setup", "driving_cost", "max_driving", "max_stops"):
        return dict.fromkeys(limits)
    model = Model(whole)

    class Recorder(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best):
            bests.append((time.perf_counter() - began, best))

    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Recorder()))
    began = time.perf_counter()
    result = pyvrp.solve(
        model.data, MaxRuntime(max(limits)), seed=seed, collect_stats=False, params=settings
    )
    plans = {}
    for limit in limits:
        in_time = [best for seconds, best in bests if seconds <= limit]
        best = result.best if limit == max(limits) else in_time[-1] if in_time else None
        plans[limit] = model.routes(best) if best else []
    return plans


class Model:
    """`data` is the problem for PyVRP, whose costs are `cost_scale` times ours."""

    def __init__(self, whole):
        problem = whole.problem
        self._whole, self._depots = whole, list(range(len(problem.depots)))
        self._clients = [stop for stop in problem.stops if stop.id not in whole.shipped]
        groups = [one.stops for one in problem.relations.get("serve_one_of", ())]
        self._group_of = {id: number for number, ids in enumerate(groups) for id in ids}
        client_of = {stop.id: number for number, stop in enumerate(self._clients)}
        rates = [
            r for v in problem.vehicles for r in (v.distance_cost, v.time_cost, v.overtime_cost)
        ]
        self._rate_scale = next(
            (10**k for k in range(4) if all(round(r * 10**k, 6) % 1 == 0 for r in rates)), 10**4
        )
        self.cost_scale = whole.scale * self._rate_scale
        self._profiles = list(dict.fromkeys(tuple(whole.bars(v)) for v in problem.vehicles))
        self._reloading = [0] * len(self._depots)
        vehicles = [self._vehicle_type(vehicle) for vehicle in problem.vehicles]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(site.x or 0, site.y or 0) for site in whole.sites],
            [self._client(stop) for stop in self._clients],
            [
                pyvrp.Depot(at, service_duration=takes, **self._hours(whole.sites[at].window))
                for at, takes in zip(self._depots, self._reloading, strict=True)
            ],
            vehicles,
            [self._distances(barred) for barred in self._profiles],
            [whole.duration] * len(self._profiles),
            groups=[pyvrp.ClientGroup([client_of[id] for id in ids]) for ids in groups],
            shipments=[self._shipment(shipment) for shipment in problem.shipments],
        )

    def routes(self, solution):
        """`(vehicle type, ids)` pairs, with a depot's id for each reload."""
        problem = self._whole.problem
        ids = {
            "DEPOT": [problem.depots[at].id for at in self._depots],
            "CLIENT": [stop.id for stop in self._clients],
            "PICKUP": [shipment.collect_at for shipment in problem.shipments],
            "DELIVERY": [shipment.deliver_at for shipment in problem.shipments],
        }
        return [
            (
                problem.vehicles[route.vehicle_type()].name,
                [ids[activity.type.name][activity.idx] for activity in route][1:-1],
            )
            for route in solution.routes()
        ]

    def _client(self, stop):
        whole, group = self._whole, self._group_of.get(stop.id)
        return pyvrp.Client(
            location=whole.index_of[stop.id],
            service_duration=whole(stop.service),
            release_time=whole(stop.release or 0),
            **whole.amounts(stop),
            **(self._prize(stop) if group is None else {"group": group, "required": False}),
            **self._hours(stop.windows[0]),
        )

    def _shipment(self, shipment):
        whole, terms = self._whole, {}
        stops = [
            whole.sites[whole.index_of[id]] for id in (shipment.collect_at, shipment.deliver_at)
        ]
        for end, stop in zip(("pickup", "delivery"), stops, strict=True):
            step = {"location": whole.index_of[stop.id], "service_duration": whole(stop.service)}
            terms |= {f"{end}_{k}": v for k, v in (step | self._hours(stop.windows[0])).items()}
        return pyvrp.Shipment(amount=whole.load(stops[0].demand), **terms, **self._prize(*stops))

    def _vehicle_type(self, vehicle):
        whole, rate = self._whole, self._rate_scale
        longest = whole(vehicle.max_duration, _UNBOUNDED)
        shift = min(whole(vehicle.overtime_after, _UNBOUNDED), longest)
        return pyvrp.VehicleType(
            num_available=vehicle.count or len(whole.problem.stops),
            capacity=whole.load(vehicle.capacity),
            start_depot=whole.depot_of(vehicle),
            end_depot=whole.end_of(vehicle),
            fixed_cost=round(vehicle.fixed_cost * self.cost_scale),
            unit_distance_cost=round(vehicle.distance_cost * rate),
            unit_duration_cost=round(vehicle.time_cost * rate),
            unit_overtime_cost=round(vehicle.overtime_cost * rate),
            shift_duration=shift,
            max_overtime=longest - shift,
            max_distance=whole(vehicle.max_distance, _UNBOUNDED),
            profile=self._profiles.index(tuple(whole.bars(vehicle))),
            **self._reloads(vehicle),
            **self._hours(whole.hours_of(vehicle)),
        )

    def _reloads(self, vehicle):
        """PyVRP's depots take their service time on the first trip too, so reloads get copies."""
        if not vehicle.reloads:
            return {}
        whole = self._whole
        depots = [whole.index_of[id] for id in vehicle.reload_at or ()] or [whole.depot_of(vehicle)]
        if vehicle.reload_time:
            self._depots += depots
            self._reloading += [whole(vehicle.reload_time)] * len(depots)
            depots = list(range(len(self._depots)))[-len(depots) :]
        most = {} if vehicle.reloads == math.inf else {"max_reloads": vehicle.reloads}
        return {"reload_depots": depots, **most}

    def _distances(self, barred):
        distance = self._whole.distance.copy()
        distance[self._whole.forbidden] = distance[:, list(barred)] = _FORBIDDEN
        distance[range(len(distance)), range(len(distance))] = 0
        return distance

    def _prize(self, *stops):
        if any(stop.penalty is None for stop in stops):
            return {}
        prize = sum(stop.penalty for stop in stops) * self.cost_scale
        return {"prize": round(prize), "required": False}

    def _hours(self, window):
        return {"tw_early": self._whole(window[0]), "tw_late": self._whole(window[1], _UNBOUNDED)}
