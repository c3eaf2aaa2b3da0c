"""VROOM at its highest exploration level. Forbidden arcs take longer than the working day."""

import datetime

import numpy as np
import vroom

from peers.integers import Integers

# VROOM refuses matrices whose rows' maxima could sum past 32 bits.
_DAY = 900_000


def solve(problem, limits, seed):
    """None for the fleets set: VROOM has no limit on a route's duration, and no penalties."""
    if len(problem.vehicles) > 1 or any(stop.penalty for stop in problem.stops):
        return dict.fromkeys(limits)
    return {limit: _solve(problem, limit) for limit in limits}


def _solve(problem, seconds):
    whole, (vehicle,) = Integers(problem), problem.vehicles

    def hours(window):
        return vroom.TimeWindow(whole(window[0]), whole(window[1], unbounded=_DAY))

    model = vroom.Input()
    model.set_durations_matrix("car", np.where(whole.forbidden, _DAY + 1, whole.duration))
    model.set_costs_matrix("car", whole.distance)
    for number in range(whole.count_of(vehicle)):
        shift = hours(problem.depots[0].window)
        model.add_vehicle(
            vroom.Vehicle(
                number + 1, start=0, end=0, capacity=[whole(vehicle.capacity)], time_window=shift
            )
        )
    for stop in problem.stops:
        model.add_job(
            vroom.Job(
                whole.index_of[stop.id],
                location=whole.index_of[stop.id],
                default_service=whole(stop.service),
                delivery=vroom.Amount([whole(stop.demand) * (stop.kind == "linehaul")]),
                pickup=vroom.Amount([whole(stop.demand) * (stop.kind == "backhaul")]),
                time_windows=[hours(stop.windows[0])],
            )
        )
    found = model.solve(
        exploration_level=5, nb_threads=1, timeout=datetime.timedelta(seconds=seconds)
    )
    return [
        [whole.sites[step["id"]].id for step in route["steps"] if step["type"] == "job"]
        for route in found.to_dict()["routes"]
    ]
