"""Calling each kernel once on a toy problem, so that compiling is over before the clock counts."""

import functools
import math

from vrpbtw.colony.annealing.annealer import anneal_region
from vrpbtw.colony.annealing.cooling import cooling_for
from vrpbtw.colony.annealing.recombining import recombined
from vrpbtw.colony.annealing.tasks import Memory, Task, run_task
from vrpbtw.engine.clock import Budget
from vrpbtw.engine.partition.covers import best_cover
from vrpbtw.engine.partition.master import Master, Needs
from vrpbtw.engine.partition.narrowing import narrow
from vrpbtw.engine.prepared import prepared_toy


@functools.cache
def warm_up_annealing() -> None:
    prepared = prepared_toy()
    plan = prepared.completed(prepared.packed.locked_tours())
    cooling = cooling_for(prepared.packed, plan)
    run_task(
        prepared.instance,
        Task(
            anneal_region,
            prepared.whole(plan.tours),
            0,
            1,
            math.inf,
            cooling,
            (0, 1),
            False,
            Memory(1.0),
        ),
    )
    recombined(prepared, plan, plan.tours, Budget(None))
    # The toy's best plan is known at once, which leaves no cover to search for.
    shortlist = next(
        narrow(Master(Needs.of(prepared), plan, 0, Budget(None)), plan.tours, math.inf)
    )
    best_cover(Needs.of(prepared), shortlist, 2 * plan.cost, steps=1)
