"""A Euclidean benchmark problem in the whole numbers that the peers need. Depots come first."""

import math

import numpy as np

from vrpbtw import Problem, VehicleType

_SCALES = {"nearest": 1, "truncate1": 10, "none": 1000}


class Integers:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sites = problem.depots + problem.stops
        self.index_of = {site.id: index for index, site in enumerate(self.sites)}
        rounding = problem.travel.rounding
        self.scale = _SCALES[rounding]
        points = np.array([(site.x, site.y) for site in self.sites])
        exact = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2)) * self.scale
        self.distance = np.floor(exact + (1e-9 if rounding == "truncate1" else 0.5)).astype(
            np.int64
        )
        # Exact travel times are rounded up, so that a peer's plan keeps the true windows.
        self.duration = np.ceil(exact).astype(np.int64) if rounding == "none" else self.distance
        kinds = np.array([getattr(site, "kind", "depot") for site in self.sites])
        self.forbidden = np.outer(kinds == "backhaul", kinds == "linehaul")
        if not problem.backhaul_only_routes:
            self.forbidden |= np.outer(kinds == "depot", kinds == "backhaul")

    def __call__(self, number: float | None, unbounded: int = 10**12) -> int:
        return unbounded if number in (None, math.inf) else round(number * self.scale)

    def depot_of(self, vehicle: VehicleType) -> int:
        return 0 if vehicle.start is None else self.index_of[vehicle.start]

    def count_of(self, vehicle: VehicleType) -> int:
        """For peers that list each vehicle, an unlimited fleet is a quarter of the stops."""
        return vehicle.count or max(len(self.problem.stops) // 4, 35)

    def bars(self, vehicle: VehicleType) -> list[int]:
        """The sites that the vehicle may not serve."""
        return [
            self.index_of[stop.id]
            for stop in self.problem.stops
            if stop.vehicles is not None and vehicle.name not in stop.vehicles
        ]
