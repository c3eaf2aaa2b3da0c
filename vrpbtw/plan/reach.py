"""How soon and how cheaply one type of vehicle can get to a stop and back."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.tolerance import TOLERANCE
from vrpbtw.model.travel.base import Floats


class Way(NamedTuple):
    arrival: float
    time_there: float
    time_back: float
    distance: float


class Reach:
    """Vehicles with the same `key` can share one."""

    @staticmethod
    def key(vehicle: Vehicle, is_choosy: bool) -> Hashable:
        """`is_choosy` says whether any stop restricts its vehicles."""
        return (
            id(vehicle.legs),
            vehicle.start,
            vehicle.end,
            vehicle.leaving[0],
            is_choosy and vehicle,
        )

    def __init__(
        self, snapshot: Snapshot, vehicle: Vehicle, is_hurried: Callable[[], bool]
    ) -> None:
        self._snapshot, self._vehicle, self._is_hurried = snapshot, vehicle, is_hurried

    def direct(self, stop: int) -> Way:
        vehicle = self._vehicle
        distance_there, time_there = vehicle.legs.leg(vehicle.start, stop)
        distance_back, time_back = (
            (0.0, 0.0) if vehicle.end is None else vehicle.legs.leg(stop, vehicle.end)
        )
        return Way(
            vehicle.leaving[0] + time_there, time_there, time_back, distance_there + distance_back
        )

    def by_detour(self, stop: int, *, needs_distance: bool) -> Way:
        """Lower bounds over all routes, which may call at other stops on the way."""
        way = self.direct(stop)
        distance_saving, time_saving = self._vehicle.legs.shortcut
        if time_saving > self._least_service:
            arrivals, times_there, times_back = self._times
            way = Way(arrivals[stop], times_there[stop], times_back[stop], way.distance)
        if distance_saving > 0 and needs_distance:
            way = way._replace(distance=self._distances[stop])
        return way

    @functools.cached_property
    def _least_service(self) -> float:
        return min(stop.service for stop in self._snapshot.stops)

    @functools.cached_property
    def _times(self) -> tuple[list[float], list[float], list[float]]:
        stops, vehicle = self._snapshot.stops, self._vehicle

        def served(stop: int, time: float) -> float:
            return time + stops[stop].service

        def served_in_window(stop: int, arrival: float) -> float:
            for opens, closes in stops[stop].windows:
                if arrival <= closes * (1 + 2 * TOLERANCE):
                    return served(stop, max(arrival, opens))
            return math.inf

        there = self._shortest(1, served, is_outward=True)
        arrivals = self._shortest(1, served_in_window, is_outward=True, origin=vehicle.leaving[0])
        # Where every way there misses some window, the bound that ignores windows is still true.
        arrivals = np.where(np.isinf(arrivals), vehicle.leaving[0] + there, arrivals)
        return (
            arrivals.tolist(),
            there.tolist(),
            self._shortest(1, served, is_outward=False).tolist(),
        )

    @functools.cached_property
    def _distances(self) -> list[float]:
        there, back = (
            self._shortest(0, lambda _, so_far: so_far, is_outward=way) for way in (True, False)
        )
        totals: list[float] = (there + back).tolist()
        return totals

    def _shortest(
        self,
        measure: int,
        passing: Callable[[int, float], float],
        *,
        is_outward: bool,
        origin: float = 0.0,
    ) -> Floats:
        """Dijkstra over the stops, by distance (0) or time (1). `passing` is a call at a stop.

        It works row by row, since a large problem has no matrix to hand to a library.
        """
        stops, vehicle = self._snapshot.stops, self._vehicle
        depot = vehicle.start if is_outward else vehicle.end
        if depot is None:
            return np.zeros(len(stops))
        legs = vehicle.legs.outward if is_outward else vehicle.legs.inward
        labels: Floats = origin + legs(depot)[measure][: len(stops)]
        is_open = np.array([vehicle.may_serve(stop) for stop in stops])
        while is_open.any():
            nearest = int(np.where(is_open, labels, math.inf).argmin())
            if not is_open[nearest] or labels[nearest] == math.inf:
                break
            if self._is_hurried():
                # No open stop can end up nearer than the nearest, so this is still a lower bound.
                return labels.clip(max=float(labels[nearest]))
            is_open[nearest] = False
            onward = passing(nearest, labels[nearest]) + legs(nearest)[measure][: len(stops)]
            np.minimum(labels, onward, out=labels)
        return labels
