"""Running tasks on the user's executor, such as a process pool or a Dask cluster."""

import pickle
import warnings
from collections.abc import Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from typing import Any

from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.colony.annealing.links import DaskLink, PoolLink, writable
from vrpbtw.colony.annealing.tasks import Task, TaskResult
from vrpbtw.colony.annealing.threads import Threads
from vrpbtw.engine.clock import Budget
from vrpbtw.kernels.compiling.callback import question_at
from vrpbtw.kernels.instance import Instance
from vrpbtw.model.own_rules import is_from_a_rule


def link_to(given: Any) -> DaskLink | PoolLink:
    if hasattr(given, "get_executor"):
        return DaskLink(given, {})
    if not isinstance(given, Executor):
        raise ModelError(
            f"executor is {shown(given)}; give a concurrent.futures.Executor or a Dask Client"
        )
    # Dask's executor has no public way back to its client. Without one it is a pool like any other.
    client, options = getattr(given, "_client", None), getattr(given, "_kwargs", None)
    if hasattr(client, "get_executor") and isinstance(options, dict):
        return DaskLink(client, options)
    return PoolLink(given)


class ExecutorWorkers(Threads):
    latency = 0.05

    def __init__(self, workers: int | None, budget: Budget, executor: Any) -> None:
        self._link, self._is_remote = (
            link_to(executor),
            not isinstance(executor, ThreadPoolExecutor),
        )
        super().__init__(workers or self._link.size(), budget)
        self._has_run = self._has_failed = False
        # An empty task has each worker load the kernels while the problem is being prepared.
        wakings = (self._submit(None, with_arrays=False) for _ in range(self.count))
        self._wakings = [future for future in wakings if future is not None]
        self._greetings: list[Future[Any]] = []

    def equip(self, instance: Instance) -> None:
        super().equip(instance)
        if self._is_remote:
            # An own rule that cannot be sent says so now, and not as a failure of the executor.
            pickle.dumps(question_at(instance.own_rules))
        try:
            self._greetings = self._link.greet(instance, self.count)
        except Exception as error:
            self._give_up(error)

    def run_all(self, tasks: Sequence[Task]) -> list[TaskResult]:
        # Workers may be starting, compiling or busy, and a time limit cannot wait for that.
        if self._budget.is_timed and not self._is_ready():
            return super().run_all(tasks)
        self._has_run = True
        results: dict[int, TaskResult] = {}
        futures = {self._submit(task, with_arrays=False): index for index, task in enumerate(tasks)}
        waiting = {future for future in futures if future is not None}
        while waiting and not self._budget.is_over():
            wait(waiting, timeout=0.02, return_when=FIRST_COMPLETED)
            # `wait` itself overlooks a future that the executor's shutdown has cancelled.
            finished = {future for future in waiting if future.done()}
            waiting -= finished
            for future in finished:
                index = futures[future]
                # `result` would raise a worker's own KeyboardInterrupt here, like a second Ctrl-C.
                if error := CancelledError() if future.cancelled() else future.exception():
                    if is_from_a_rule(error):
                        raise error
                    self._give_up(error)
                elif (result := future.result()) is not None:
                    results[index] = writable(result)
                elif (again := self._submit(tasks[index], with_arrays=True)) is not None:
                    futures[again] = index
                    waiting.add(again)
        for future in waiting:
            future.cancel()
        # Once the budget is over, a task run here comes straight back with its region unchanged.
        lost = [index for index in range(len(tasks)) if index not in results]
        if lost:
            results.update(zip(lost, super().run_all([tasks[at] for at in lost]), strict=True))
        return [results[index] for index in range(len(tasks))]

    def close(self) -> None:
        super().close()
        was_late = not (self._has_run or self._is_ready())
        for futures in (self._wakings, self._greetings):
            while futures:
                futures.pop().cancel()
        self._link.close()
        if was_late and self._budget.stopped_by != "interrupt":
            message = "the executor's workers were not ready in time, so the solve ran here"
            warnings.warn(message, RuntimeWarning, stacklevel=2)

    def _is_ready(self) -> bool:
        return all(greeting.done() for greeting in self._greetings)

    def _submit(self, task: Task | None, *, with_arrays: bool) -> Future[Any] | None:
        try:
            return None if self._has_failed else self._link.submit(task, with_arrays=with_arrays)
        except Exception as error:
            self._give_up(error)
            return None

    def _give_up(self, error: BaseException) -> None:
        is_news = not self._has_failed and self._budget.stopped_by != "interrupt"
        self._has_failed = True
        if is_news:
            message = f"the executor failed with {error!r}; the solve goes on in this process"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
