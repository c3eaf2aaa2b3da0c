"""Running tasks on the user's executor, such as a process pool or a Dask cluster."""

import threading
import uuid
import warnings
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from typing import Any, Final

import numpy as np

from vrpbtw.colony.annealing.tasks import Task, TaskResult, run_task
from vrpbtw.colony.annealing.threads import Threads, usable_cores
from vrpbtw.colony.annealing.warm_up import warm_up_annealing
from vrpbtw.engine.clock import Budget
from vrpbtw.kernels.instance import Instance
from vrpbtw.model.errors import ModelError, shown

_MOST_HELD: Final = 4
_held: dict[str, Instance] = {}
"""In a worker: the arrays of its latest solves, so that they need to be sent only once."""
_held_lock = threading.Lock()


def as_executor(given: Any) -> Executor:
    """A Dask client stands for its executor."""
    executor = given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    if not isinstance(executor, Executor):
        raise ModelError(
            f"executor is {shown(given)}; give a concurrent.futures.Executor or a Dask Client"
        )
    return executor


class ExecutorWorkers(Threads):
    latency = 0.05

    def __init__(
        self, instance: Instance, workers: int | None, budget: Budget, executor: Executor
    ) -> None:
        super().__init__(instance, workers or _workers_of(executor), budget)
        self._executor: Executor | None = executor
        self._key = uuid.uuid4().hex
        greetings = (self._submit(None, instance) for _ in range(self.count))
        self._greetings = [greeting for greeting in greetings if greeting is not None]
        self._has_run = False

    def run_all(self, tasks: Sequence[Task]) -> list[TaskResult]:
        # Workers may be starting, compiling or busy, and a time limit cannot wait for that.
        if self._budget.is_timed and not self._is_ready():
            return super().run_all(tasks)
        self._has_run = True
        while not (self._is_ready() or self._budget.is_over()):
            wait(self._greetings, timeout=0.1)
        results: dict[int, TaskResult] = {}
        futures = {self._submit(task, None): index for index, task in enumerate(tasks)}
        waiting = {future for future in futures if future is not None}
        while waiting and not self._budget.is_over():
            wait(waiting, timeout=0.02, return_when=FIRST_COMPLETED)
            # `wait` itself overlooks a future that the executor's shutdown has cancelled.
            finished = {future for future in waiting if future.done()}
            waiting -= finished
            for future in finished:
                index = futures[future]
                try:
                    result = future.result()
                except (Exception, CancelledError) as error:
                    self._give_up(error)
                    continue
                if result is not None:
                    results[index] = _writable(result)
                elif (again := self._submit(tasks[index], self._instance)) is not None:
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
        if not (self._has_run or self._is_ready()):
            message = "the executor's workers were not ready in time, so the solve ran here"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        with _held_lock:
            _held.pop(self._key, None)

    def _is_ready(self) -> bool:
        return all(greeting.done() for greeting in self._greetings)

    def _submit(self, task: Task | None, instance: Instance | None) -> Future[Any] | None:
        if self._executor is None:
            return None
        try:
            # The token keeps Dask from answering a repeated call with the result of the first.
            return self._executor.submit(
                _run_there, _Order(self._key, task, instance), uuid.uuid4().hex
            )
        except Exception as error:
            self._give_up(error)
            return None

    def _give_up(self, error: BaseException) -> None:
        if self._executor is not None:
            self._executor = None
            message = f"the executor failed with {error!r}; the solve goes on in this process"
            warnings.warn(message, RuntimeWarning, stacklevel=2)


class _Order:
    """Not a tuple, so that Dask does not search it for tasks."""

    def __init__(self, key: str, task: Task | None, instance: Instance | None) -> None:
        self.key, self.task, self.instance = key, task, instance


def _run_there(order: _Order, token: str) -> TaskResult | None:
    """Runs in a worker. None asks for the arrays."""
    with _held_lock:
        instance = _held.pop(order.key, None) or _writable(order.instance)
        if instance is not None:
            _held[order.key] = instance
        if len(_held) > _MOST_HELD:
            del _held[next(iter(_held))]
    warm_up_annealing()
    if instance is None or order.task is None:
        return None
    return run_task(instance, _writable(order.task))


def _writable(value: Any) -> Any:
    """Arrays may arrive read-only, for which Numba would compile everything again."""
    if isinstance(value, np.ndarray):
        return np.require(value, requirements=["C", "W", "A"])
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(_writable, value))
    return value


def _workers_of(executor: Any) -> int:
    """`Executor` has no word for its size, so this knows those of the standard library and Dask."""
    if hasattr(executor, "_client"):
        return sum(executor._client.nthreads().values()) or 1
    return int(getattr(executor, "_max_workers", usable_cores()))
