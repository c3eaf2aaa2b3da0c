"""Calling each kernel once on a toy problem, so that compiling is over before the clock counts."""

import functools
import math

from vrpbtw.colony.budget import Budget
from vrpbtw.colony.field import Field, survey
from vrpbtw.colony.heat import heat_for
from vrpbtw.colony.route_pool import recombined
from vrpbtw.colony.trips import Memory, Trip, fly
from vrpbtw.model.problem import Problem, snapshot_of


def toy_field() -> Field:
    toy = Problem().add_depot(0, x=0, y=0).add_vehicles("van").add_linehaul(1, x=1, y=0)
    return survey(snapshot_of(toy))


@functools.cache
def warm_up_annealing() -> None:
    field = toy_field()
    plan = field.completed(field.packed.locked_tours())
    heat = heat_for(field.packed, plan)
    fly(
        field.instance,
        Trip(field.whole(plan.tours), 0, 1, math.inf, heat, (0, 1), False, Memory(1.0)),
    )
    recombined(field, plan, plan.tours, Budget(None))
