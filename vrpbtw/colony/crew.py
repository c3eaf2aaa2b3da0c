"""Flying trips side by side on threads. The kernels release the GIL."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from vrpbtw.colony.budget import Budget
from vrpbtw.colony.trips import Harvest, Trip, fly
from vrpbtw.kernels.instance import Instance


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    latency = 0.0
    """Seconds that it takes to send a trip out and get its harvest back."""

    def __init__(self, instance: Instance, workers: int, budget: Budget) -> None:
        self.workers = workers
        self._instance, self._budget = instance, budget
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="vrpbtw-bee")

    def fly_all(self, trips: Sequence[Trip]) -> list[Harvest]:
        if self.workers == 1 or len(trips) == 1:
            return [self._fly_here(trip) for trip in trips]
        flights = [self._threads.submit(self._fly_here, trip) for trip in trips]
        # On Windows a wait without a timeout cannot be interrupted.
        while wait(flights, timeout=0.1).not_done:
            pass
        return [flight.result() for flight in flights]

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)

    def _fly_here(self, trip: Trip) -> Harvest:
        return fly(self._instance, trip, self._budget.is_over)
