"""One bee's task: all it needs goes in and all it finds comes out, so it can run anywhere."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony.annealing.cooling import Cooling
from vrpbtw.engine.filling import Region
from vrpbtw.engine.tours import Plan, Tours
from vrpbtw.kernels.instance import Floats, Instance


class Memory(NamedTuple):
    """What a bee has learnt, to be carried on to the next task from the same source."""

    overload_price: float
    absences: Floats | None = None
    """[stop]: how often each has been left out; None while all are served."""


class Task(NamedTuple):
    method: "Callable[[Instance, Task, Callable[[], bool]], TaskResult]"
    """`anneal_region` or `polish_region`."""
    region: Region
    seed: int
    moves: float
    seconds: float
    """It ends after `moves` or `seconds`; either may be infinite."""
    cooling: Cooling
    stages: tuple[float, float]
    """The part of the cooling that it covers, which runs from 0 to 1."""
    is_pooling: bool
    memory: Memory
    may_remove_routes: bool = True
    """Of the regions of one plan only one may, and only while all stops are served."""


class TaskResult(NamedTuple):
    last: Plan
    """Where the annealing stands. Its routes may be overloaded."""
    best: Plan
    pooled: Tours
    memory: Memory
    tallies: NDArray[np.int64]


def run_task(instance: Instance, task: Task, is_over: Callable[[], bool] = bool) -> TaskResult:
    return task.method(instance, task, is_over)
