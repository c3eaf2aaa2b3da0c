"""Proving that no plan can serve a stop.

Every test here is a relaxation: it may miss an impossible stop, but never condemns a possible
one. In particular a detour by other stops may be shorter or faster than the direct leg.
"""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Final, NamedTuple

from vrpbtw.model.amounts import format_amount, format_number
from vrpbtw.model.errors import listed
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.times import format_duration, format_time
from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.reach import Reach
from vrpbtw.plan.schedule import service_start
from vrpbtw.plan.unserved import Reason, Unserved

_TESTS_BEFORE_TRAVEL: Final = 4


class _Obstacle(NamedTuple):
    """Among vehicle types, the one that passes the most tests, and misses by least, is quoted."""

    tests_passed: int
    miss: float
    reason: Reason
    text: str


class Obstacles:
    def __init__(self, snapshot: Snapshot, is_hurried: Callable[[], bool]) -> None:
        """Once `is_hurried`, detours are judged by weaker bounds that take no time."""
        self._snapshot = snapshot
        is_choosy = any(stop.skills or stop.vehicles is not None for stop in snapshot.stops)
        shared: dict[Hashable, Reach] = {}
        self._reaches = {
            name: shared.setdefault(
                Reach.key(vehicle, is_choosy), Reach(snapshot, vehicle, is_hurried)
            )
            for name, vehicle in snapshot.vehicles.items()
        }
        self._has_linehaul = functools.cache(self._can_serve_a_linehaul)

    def verdict(self, stop: Stop) -> Unserved | None:
        """Why the stop is impossible; None if that cannot be shown."""
        found: list[_Obstacle] = []
        for vehicle in self._snapshot.vehicles.values():
            obstacle = self._obstacle(vehicle, stop) or self._lack_of_linehaul(vehicle, stop)
            if obstacle is None:
                return None
            found.append(obstacle)
        nearest = max(found, key=lambda obstacle: (obstacle.tests_passed, -obstacle.miss))
        text = nearest.text
        if any(obstacle.reason is not nearest.reason for obstacle in found):
            text += ", counting only the vehicles that could otherwise take it"
        return Unserved(stop.id, nearest.reason, f"{stop} cannot be served: {text}")

    def fits_alone(self, stop: Stop) -> bool:
        """Whether some vehicle seems able to drive straight there and back."""
        vehicles = self._snapshot.vehicles.values()
        return any(self._direct_obstacle(vehicle, stop) is None for vehicle in vehicles)

    def _obstacle(self, vehicle: Vehicle, stop: Stop) -> _Obstacle | None:
        obstacle = self._direct_obstacle(vehicle, stop)
        if obstacle is None or obstacle.tests_passed < _TESTS_BEFORE_TRAVEL:
            return obstacle
        return self._too_far(vehicle, stop, by_detour=True)

    def _direct_obstacle(self, vehicle: Vehicle, stop: Stop) -> _Obstacle | None:
        return (
            self._unsuitable(vehicle, stop)
            or self._too_heavy(vehicle, stop)
            or self._too_far(vehicle, stop, by_detour=False)
        )

    def _unsuitable(self, vehicle: Vehicle, stop: Stop) -> _Obstacle | None:
        if stop.vehicles is not None and vehicle.type.name not in stop.vehicles:
            return _Obstacle(0, 0, Reason.VEHICLE, "it allows no vehicle type")
        if not vehicle.may_serve(stop):
            whom = "vehicle" if stop.vehicles is None else "vehicle that it allows"
            text = f"it needs the skills {listed(sorted(stop.skills))}, and no {whom} has them all"
            return _Obstacle(1, 0, Reason.VEHICLE, text)
        for term in ("count", "max_stops"):
            if getattr(vehicle.type, term) == 0:
                return _Obstacle(
                    2, 0, Reason.VEHICLE, f"{vehicle.type}, which suits it, has {term}=0"
                )
        if exceeds(*vehicle.leaving) or exceeds(*vehicle.ending):
            begin, end = (
                format_time(time, self._snapshot.time_unit) for time in vehicle.type.shift
            )
            text = f"the shift of {vehicle.type}, {begin} to {end}, lies outside its depot's hours"
            return _Obstacle(2, 0, Reason.WINDOW, text)
        return None

    def _too_heavy(self, vehicle: Vehicle, stop: Stop) -> _Obstacle | None:
        demand = self._snapshot.demands[self._snapshot.site_of[stop.id]]
        for name, need, room in zip(
            self._snapshot.dimensions, demand, vehicle.capacity, strict=True
        ):
            if exceeds(need, room):
                fleet = "largest" if len(demand) == 1 else "nearest fitting"
                text = (
                    f"it needs {format_amount({name: need})} and the {fleet} vehicle carries "
                    f"{format_number(room)}"
                )
                return _Obstacle(3, 1 - room / need, Reason.CAPACITY, text)
        return None

    def _too_far(self, vehicle: Vehicle, stop: Stop, *, by_detour: bool) -> _Obstacle | None:
        unit, terms = self._snapshot.time_unit, vehicle.type
        reach, site = self._reaches[terms.name], self._snapshot.site_of[stop.id]
        way = (
            reach.by_detour(site, needs_distance=terms.max_distance is not None)
            if by_detour
            else reach.direct(site)
        )
        if math.inf in (way.time_there, way.time_back):
            leads = (
                "there from the depot" if way.time_there == math.inf else "from it to the end depot"
            )
            return _Obstacle(_TESTS_BEFORE_TRAVEL, 0, Reason.UNREACHABLE, f"no road leads {leads}")
        arrival, closes = way.arrival, stop.windows[-1][1]
        if exceeds(arrival, closes):
            text = (
                f"the earliest arrival is {format_time(arrival, unit)} "
                f"and it closes at {format_time(closes, unit)}"
            )
            return _Obstacle(5, arrival - closes, Reason.WINDOW, text)
        start = service_start(stop.windows, arrival)
        end = start + stop.service + way.time_back
        if exceeds(end, vehicle.ending[1]):
            text = (
                f"after serving it a vehicle finishes at {format_time(end, unit)} at the earliest, "
                f"and must finish by {format_time(vehicle.ending[1], unit)}"
            )
            return _Obstacle(6, end - vehicle.ending[1], Reason.WINDOW, text)
        soonest_end = max(end, vehicle.ending[0])
        latest_departure = min(vehicle.leaving[1], closes - way.time_there)
        duration = max(
            way.time_there + stop.service + way.time_back, soonest_end - latest_departure
        )
        if terms.max_duration is not None and exceeds(duration, terms.max_duration, soonest_end):
            text = (
                f"a route through it takes at least {format_duration(duration, unit)}, "
                f"and the limit is {format_duration(terms.max_duration, unit)}"
            )
            return _Obstacle(7, duration - terms.max_duration, Reason.DURATION, text)
        if terms.max_distance is not None and exceeds(way.distance, terms.max_distance):
            text = (
                f"a route through it is at least {format_number(way.distance)} long, "
                f"and the limit is {format_number(terms.max_distance)}"
            )
            return _Obstacle(8, way.distance - terms.max_distance, Reason.DISTANCE, text)
        return None

    def _lack_of_linehaul(self, vehicle: Vehicle, stop: Stop) -> _Obstacle | None:
        if stop.kind == "linehaul" or self._snapshot.statement.backhaul_only_routes:
            return None
        if vehicle.type.max_stops != 1 and self._has_linehaul(vehicle):
            return None
        text = "every route must have a linehaul, and none can share a vehicle with it"
        return _Obstacle(9, 0, Reason.BACKHAUL_ONLY, text)

    def _can_serve_a_linehaul(self, vehicle: Vehicle) -> bool:
        linehauls = (stop for stop in self._snapshot.stops if stop.kind == "linehaul")
        return any(self._obstacle(vehicle, stop) is None for stop in linehauls)
