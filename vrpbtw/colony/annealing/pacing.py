"""Where the search stands in its allotment, and how much time each step may take."""

import math
from typing import Final

from vrpbtw.colony.annealing.allotment import Allotment
from vrpbtw.engine.clock import Budget

_LEAST_SPARE_SHARE: Final = 0.02


class Pacing:
    def __init__(self, allotment: Allotment, budget: Budget, latency: float) -> None:
        self._allotment, self._budget, self._latency = allotment, budget, latency
        self._lengths = list(allotment.lengths)
        self._iterations_left = sum(self._lengths) + 1
        self._searches_left = 0
        self.cooling_index, self._step, self._iteration = 0, -1, 0

    def advance(self) -> bool:
        """Go on to the next iteration, if there is one."""
        self._iteration, self._iterations_left = self._iteration + 1, self._iterations_left - 1
        self._step += 1
        if self._step == self._lengths[self.cooling_index]:
            self.cooling_index, self._step = self.cooling_index + 1, 0
        if self.cooling_index == len(self._lengths) and not self._adds_a_cooling():
            return False
        size = self._allotment.size
        self._searches_left = self._iterations_left * (size.employed + size.onlookers)
        return True

    @property
    def stages(self) -> tuple[float, float]:
        """The part of its cooling that this iteration covers."""
        length = self._lengths[self.cooling_index]
        return self._step / length, (self._step + 1) / length

    @property
    def is_last_cooling(self) -> bool:
        return self.cooling_index == len(self._lengths) - 1

    @property
    def is_extra_cooling(self) -> bool:
        return self.cooling_index >= len(self._allotment.lengths)

    @property
    def is_polishing(self) -> bool:
        return self._allotment.polishes and self.cooling_index >= self._allotment.coolings

    def share_done(self) -> float:
        if self._budget.is_timed:
            return self._budget.elapsed() / self._budget.limit
        return self._iteration / (self._iteration + self._iterations_left - 1)

    def seconds_for(self, searches: int, turns: int, held_back: float) -> float:
        """The time for each task, where `searches` searches take `turns` tasks in a row."""
        if not self._budget.is_timed:
            return math.inf
        seconds = self._budget.remaining() - held_back - 3 * self._latency
        share = searches / max(self._searches_left, searches)
        self._searches_left -= searches
        return max(seconds * share / turns - self._latency, 1e-3)

    def _adds_a_cooling(self) -> bool:
        """Recombination may have left some of its time unused."""
        budget = self._budget
        if self._allotment.search_moves < math.inf:
            return False
        if budget.remaining() < _LEAST_SPARE_SHARE * budget.limit + 4 * self._latency:
            return False
        self._iterations_left = max(round(self._iteration * budget.remaining() / budget.limit), 1)
        self._lengths.append(self._iterations_left)
        return True
