"""Where the search stands in its seasons, and how much time each step may take."""

import math
from typing import Final

from vrpbtw.colony.budget import Budget
from vrpbtw.colony.seasons import Seasons

_LEAST_SPARE_SHARE: Final = 0.02


class Calendar:
    def __init__(self, seasons: Seasons, budget: Budget, latency: float) -> None:
        self._seasons, self._budget, self._latency = seasons, budget, latency
        self._lengths = list(seasons.lengths)
        self._iterations_left = sum(self._lengths) + 1
        self._searches_left = 0
        self.season, self._step, self._iteration = 0, -1, 0

    def advance(self) -> bool:
        """Go on to the next iteration, if there is one."""
        self._iteration, self._iterations_left = self._iteration + 1, self._iterations_left - 1
        self._step += 1
        if self._step == self._lengths[self.season]:
            self.season, self._step = self.season + 1, 0
        if self.season == len(self._lengths) and not self._adds_a_season():
            return False
        size = self._seasons.size
        self._searches_left = self._iterations_left * (size.employed + size.onlookers)
        return True

    @property
    def stages(self) -> tuple[float, float]:
        """The part of its season that this iteration covers."""
        length = self._lengths[self.season]
        return self._step / length, (self._step + 1) / length

    @property
    def is_last_season(self) -> bool:
        return self.season == len(self._lengths) - 1

    @property
    def is_extra_season(self) -> bool:
        return self.season >= len(self._seasons.lengths)

    def share_done(self) -> float:
        if self._budget.is_timed:
            return self._budget.elapsed() / self._budget.limit
        return self._iteration / (self._iteration + self._iterations_left - 1)

    def seconds_for(self, searches: int, turns: int, held_back: float) -> float:
        """The time for each trip, where `searches` searches take `turns` trips in a row."""
        if not self._budget.is_timed:
            return math.inf
        seconds = self._budget.remaining() - held_back - 3 * self._latency
        share = searches / max(self._searches_left, searches)
        self._searches_left -= searches
        return max(seconds * share / turns - self._latency, 1e-3)

    def _adds_a_season(self) -> bool:
        """Recombination may have left some of its time unused."""
        budget = self._budget
        if self._seasons.search_moves < math.inf:
            return False
        if budget.remaining() < _LEAST_SPARE_SHARE * budget.limit + 4 * self._latency:
            return False
        self._iterations_left = max(round(self._iteration * budget.remaining() / budget.limit), 1)
        self._lengths.append(self._iterations_left)
        return True
