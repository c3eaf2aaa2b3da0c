"""Calling each kernel once on a toy problem, so that compiling is over before the clock counts."""

import functools
import math

from vrpbtw.colony import trips
from vrpbtw.colony.field import Field, survey
from vrpbtw.model.problem import Problem, snapshot_of


def toy_field() -> Field:
    toy = Problem().add_depot(0, x=0, y=0).add_vehicles("van").add_linehaul(1, x=1, y=0)
    return survey(snapshot_of(toy))


@functools.cache
def warm_up_annealing() -> None:
    field = toy_field()
    plan, _ = field.complete(field.packed.locked_tours(), field.members)
    patch = trips.Patch(plan.tours, field.members, field.fleet)
    trips.fly(
        field.instance, trips.Trip(patch, seed=0, moves=1, seconds=math.inf, temperatures=(1, 1))
    )
