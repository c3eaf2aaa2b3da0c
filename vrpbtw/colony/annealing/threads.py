"""Running tasks side by side on threads. The kernels release the GIL."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from vrpbtw.colony.annealing.tasks import Task, TaskResult, run_task
from vrpbtw.engine.clock import Budget
from vrpbtw.kernels.instance import Instance


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    latency = 0.0
    """Seconds that it takes to send a task out and get its result back."""

    def __init__(self, count: int, budget: Budget) -> None:
        self.count, self._budget = count, budget
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="vrpbtw-bee")

    def equip(self, instance: Instance) -> None:
        """Hand over the arrays that every task works on."""
        self._instance = instance

    def run_all(self, tasks: Sequence[Task]) -> list[TaskResult]:
        if self.count == 1 or len(tasks) == 1:
            return [self._run_here(task) for task in tasks]
        futures = [self._threads.submit(self._run_here, task) for task in tasks]
        # On Windows a wait without a timeout cannot be interrupted.
        while wait(futures, timeout=0.1).not_done:
            pass
        return [future.result() for future in futures]

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)

    def _run_here(self, task: Task) -> TaskResult:
        return run_task(self._instance, task, self._budget.is_over)
