"""The user's own rules. Asking Python is slow, so answers are remembered."""

import math
from typing import Final

import numpy as np

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.callback import NO_ANSWER, call_back
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record
from vrpbtw.kernels.route.bridges import split_off_bridges

_MIX: Final = np.uint64(0x9E3779B97F4A7C15)


@routine
def consult(instance: Instance, working: WorkingPlan, route: Record) -> None:
    """Set `own_cost` and `is_refused` of a route that has just been worked out."""
    answer, vehicle = 0.0, instance.vehicles[route.vehicle]
    is_whole = route.is_sound_so_far and route.size > 0 and route.lacking == 0
    if is_whole and split_off_bridges(vehicle, route.distance)[1] == 0:
        answer = _answer(instance, working, route)
    route.is_refused = not 0 <= answer < math.inf
    route.own_cost = 0.0 if route.is_refused else answer


@inlined
def _answer(instance: Instance, working: WorkingPlan, route: Record) -> float:
    effort, vehicle, sites = working.effort[0], instance.vehicles[route.vehicle], working.question
    key, count, position = vehicle.key, 0, route.start
    while working.nodes[position].next != route.end:
        if route.reloads and working.details[position].reload:
            sites[count], count = working.details[position].reload, count + 1
            key += np.uint64(working.details[position].reload)
        sites[count] = position = working.nodes[position].next
        key = (key ^ (key >> np.uint64(29))) * _MIX + instance.sites[position].key
        key, count = key + np.uint64(position), count + 1
    known = working.answers[key & np.uint64(len(working.answers) - 1)]
    if known.key != key:
        distance = vehicle.past_distance + route.distance
        duration = vehicle.past_duration + route.duration
        address = instance.own_rules[0]
        answer = call_back(address, key, route.vehicle, sites, count, distance, duration)
        if answer == NO_ANSWER:
            effort.has_given_up = True
            return NO_ANSWER
        known.key, known.cost = key, answer
        effort.answers += 1
        effort.objections += answer > 0
    return float(known.cost)
