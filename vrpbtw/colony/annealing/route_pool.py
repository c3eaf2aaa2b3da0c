"""The routes that bees have seen."""

from typing import Final

import numpy as np

from vrpbtw.engine.tours import Tours

_MOST_POOLED: Final = 50_000


class RoutePool:
    """The cheapest known order for each vehicle type and set of stops; the oldest go first."""

    def __init__(self) -> None:
        self._parts: list[Tours] = [Tours.of([])]
        self._size = 0

    def add(self, parts: list[Tours]) -> None:
        self._parts += parts
        self._size += sum(len(part.records) for part in parts)
        if self._size > 3 * _MOST_POOLED:
            self.tours()

    def exceeds(self, count: int) -> bool:
        """Whether it holds over `count` distinct routes. It looks only once that is likely."""
        return self._size > 2 * count and len(self.tours().records) > count

    def tours(self) -> Tours:
        pooled = Tours.joined(self._parts)
        ages = np.arange(len(pooled.records))[::-1]
        order = np.lexsort((ages, pooled.records["cost"], pooled.records["key"]))
        _, firsts = np.unique(pooled.records["key"][order], return_index=True)
        last_seen = np.minimum.reduceat(ages[order], firsts)
        newest = np.argsort(last_seen)[:_MOST_POOLED][::-1]
        self._parts = [pooled.take(order[firsts][newest])]
        self._size = len(newest)
        return self._parts[0]
