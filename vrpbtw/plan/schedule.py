"""A route's times, loads and cost, worked out from the problem in plain Python."""

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import add
from typing import Final

from vrpbtw.model.checks import Id
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.times import Window
from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.departure import Call, best_departure
from vrpbtw.plan.route import Route, Visit

# A departure timed to meet an opening may miss it by a last bit, which is no wait.
_ROUNDING: Final = 1e-15


def service_start(windows: Sequence[Window], arrival: float) -> float:
    """When service starts. A vehicle that comes after the last window serves at once, late."""
    for opens, closes in windows:
        if not exceeds(arrival, closes):
            return max(arrival, opens)
    return arrival


def schedule_route(snapshot: Snapshot, vehicle: Vehicle, ids: Sequence[Id], name: Id) -> Route:
    """Schedule any sequence, valid or not.

    Unknown ids are passed over, and a leg with no road takes no time, so that the rest of a bad
    route can still be checked.
    """
    indices = [index for index in map(snapshot.stop_index, ids) if index is not None]
    stops = [snapshot.stops[index] for index in indices]
    sites = [vehicle.start, *indices] + ([] if vehicle.end is None else [vehicle.end])
    legs = [vehicle.legs.leg(*pair) for pair in pairwise(sites)]
    if vehicle.end is None:
        legs.append((0.0, 0.0))
    travels = [duration if duration < math.inf else 0.0 for _, duration in legs]
    calls = [Call(travel, s.windows, s.service) for travel, s in zip(travels, stops, strict=False)]
    calls.append(Call(travels[-1], [vehicle.ending], 0.0))
    start_time = best_departure(vehicle.leaving, calls)

    loads = _loads(snapshot, indices)
    visits: list[Visit] = []
    clock, distance = start_time, 0.0
    for position, stop in enumerate(stops):
        arrival = clock + travels[position]
        start = service_start(stop.windows, arrival)
        if start - arrival < _ROUNDING * start:
            arrival = start
        clock = start + stop.service
        distance += legs[position][0]
        visits.append(
            Visit(
                stop=stop.id,
                arrival=arrival,
                start=start,
                departure=clock,
                wait=start - arrival,
                load=snapshot.as_amount(loads[position + 1]),
                distance=distance,
            )
        )
    end_time = max(clock + travels[-1], vehicle.ending[0])
    distance += legs[-1][0]
    # Summed from its parts: as a difference of two epoch times it would lose digits.
    waits = [visit.wait for visit in visits] + [end_time - (clock + travels[-1])]
    duration = math.fsum([*travels, *waits, *(stop.service for stop in stops)])
    terms = vehicle.type
    driving_cost = terms.distance_cost * distance if distance < math.inf else math.inf
    return Route(
        name=name,
        vehicle=terms.name,
        stops=tuple(ids),
        visits=tuple(visits),
        start_depot=snapshot.sites[vehicle.start].id,
        end_depot=None if vehicle.end is None else snapshot.sites[vehicle.end].id,
        start_time=start_time,
        end_time=end_time,
        start_load=snapshot.as_amount(loads[0]),
        distance=distance,
        duration=duration,
        cost=terms.fixed_cost + driving_cost + terms.time_cost * duration,
    )


def _loads(snapshot: Snapshot, indices: list[int]) -> list[tuple[float, ...]]:
    """The load on leaving and after each stop. Only sums, so an empty vehicle holds exactly 0."""
    nothing = (0.0,) * len(snapshot.dimensions)

    def running_total(order: list[int], kind: str) -> list[tuple[float, ...]]:
        totals = [nothing]
        for index in order:
            counts = snapshot.stops[index].kind == kind
            demand = snapshot.demands[index]
            totals.append(tuple(map(add, totals[-1], demand)) if counts else totals[-1])
        return totals

    to_deliver = reversed(running_total(indices[::-1], "linehaul"))
    collected = running_total(indices, "backhaul")
    return [tuple(map(add, *pair)) for pair in zip(to_deliver, collected, strict=True)]
