"""A problem on one `Euclidean` or `Matrix`, in the whole numbers that the peers need.

Depots come first.
"""

import math
from collections.abc import Mapping

import numpy as np

from vrpbtw import Euclidean, Matrix, Problem, Stop, VehicleType

_SCALES = {"none": 1000, "truncate1": 10}


class Integers:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sites = problem.depots + problem.stops
        self.index_of = {site.id: index for index, site in enumerate(self.sites)}
        self.shipped = {id for s in problem.shipments for id in (s.collect_at, s.deliver_at)}
        travel = problem.travel or Euclidean()
        legs = self._from_matrix if isinstance(travel, Matrix) else self._from_points
        self.scale, self.distance, duration = legs(travel)
        # Travel times are rounded up, so that a peer's plan keeps the true windows.
        self.duration = np.ceil(duration - 1e-9).astype(np.int64)
        kinds = np.array(
            ["free" if s.id in self.shipped else getattr(s, "kind", "depot") for s in self.sites]
        )
        self.forbidden = np.outer(kinds == "backhaul", kinds == "linehaul")
        self.forbidden &= problem.precedence == "strict"
        if not problem.backhaul_only_routes:
            self.forbidden |= np.outer(kinds == "depot", kinds == "backhaul")
        amounts = [stop.demand for stop in problem.stops] + [v.capacity for v in problem.vehicles]
        named = (name for amount in amounts if isinstance(amount, Mapping) for name in amount)
        self._dimensions = list(dict.fromkeys(named)) or [None]

    def __call__(self, number: float | None, unbounded: int = 10**12) -> int:
        return unbounded if number in (None, math.inf) else round(number * self.scale)

    def load(self, amount) -> list[int]:
        """One number for each dimension."""
        if isinstance(amount, Mapping):
            return [self(amount.get(name, 0)) for name in self._dimensions]
        return [self(amount)] * len(self._dimensions)

    def amounts(self, stop: Stop) -> dict[str, list[int]]:
        """What a stop takes from the depot, and sends back to it."""
        is_linehaul = stop.kind == "linehaul"
        delivery, pickup = (stop.demand, stop.pickup) if is_linehaul else (0, stop.demand)
        return {"delivery": self.load(delivery), "pickup": self.load(pickup)}

    def depot_of(self, vehicle: VehicleType) -> int:
        return 0 if vehicle.start is None else self.index_of[vehicle.start]

    def end_of(self, vehicle: VehicleType) -> int:
        return self.depot_of(vehicle) if vehicle.end is None else self.index_of[vehicle.end]

    def hours_of(self, vehicle: VehicleType) -> tuple[float, float]:
        opens = self.sites[self.depot_of(vehicle)].window[0]
        closes = self.sites[self.end_of(vehicle)].window[1]
        return max(opens, vehicle.shift[0]), min(closes, vehicle.shift[1])

    def count_of(self, vehicle: VehicleType) -> int:
        """For peers that list each vehicle, an unlimited fleet is a quarter of the stops."""
        return vehicle.count or max(len(self.problem.stops) // 4, 35)

    def bars(self, vehicle: VehicleType) -> list[int]:
        """The sites that the vehicle may not serve."""
        return [
            self.index_of[stop.id]
            for stop in self.problem.stops
            if (stop.vehicles is not None and vehicle.name not in stop.vehicles)
            or not stop.skills <= vehicle.skills
        ]

    def uses(self, *rules: str) -> bool:
        """Whether the problem sets any of these attributes, or what no peer is given here."""
        parts = self.problem.stops + self.problem.vehicles
        rules += ("travel", "open_route", "late_cost")
        # Forbidden arcs keep the order only if no shipment's stop can come between.
        if self.problem.locks or (self.shipped and self.forbidden.any()):
            return True
        return any(getattr(part, rule, None) for part in parts for rule in rules)

    def _from_points(self, travel: Euclidean):
        scale = _SCALES.get(travel.rounding, round(travel.scale))
        points = np.array([(site.x, site.y) for site in self.sites])
        exact = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2)) * scale
        lift = {"truncate1": 1e-9, "down": 1e-9, "up": 1 - 1e-8}.get(travel.rounding, 0.5)
        distance = np.floor(exact + lift).astype(np.int64)
        return scale, distance, (exact if travel.rounding == "none" else distance) / travel.speed

    def _from_matrix(self, travel: Matrix):
        row_of = {id: row for row, id in enumerate(travel.ids)}
        rows = [row_of[site.id if site.id in row_of else site.node] for site in self.sites]
        distance, duration = (t[np.ix_(rows, rows)] for t in (travel.distance, travel.duration))
        scale = _SCALES["none"] if (distance % 1).any() or (duration % 1).any() else 1
        return scale, np.round(distance * scale).astype(np.int64), duration * scale
