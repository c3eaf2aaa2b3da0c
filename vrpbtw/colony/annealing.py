"""The default forager: bees anneal by ruin and recreate, and their routes are recombined."""

import math
import weakref
from collections.abc import Sequence

import attrs
import numpy as np

from vrpbtw.colony import regions
from vrpbtw.colony.budget import Budget
from vrpbtw.colony.crew import Crew
from vrpbtw.colony.field import Field
from vrpbtw.colony.heat import Heat, heat_for
from vrpbtw.colony.loop import Source
from vrpbtw.colony.params import EABCAParams
from vrpbtw.colony.patches import Patch
from vrpbtw.colony.route_pool import RoutePool, recombined
from vrpbtw.colony.seasons import plan_seasons
from vrpbtw.colony.tours import Plan, rank
from vrpbtw.colony.trips import Harvest, Memory, Trip
from vrpbtw.colony.tuning import T
from vrpbtw.kernels.bee import OPERATORS
from vrpbtw.kernels.instance import Floats
from vrpbtw.plan.stats import Tally


@attrs.define
class _Walk:
    """Where a source's annealing stands. It may be worse than the source's best plan."""

    plan: Plan
    best: Plan
    season: int
    head_start: float
    """The share of the cooling that it skips, so as not to melt a good plan."""
    memory: Memory


class AnnealingForager:
    def __init__(
        self,
        field: Field,
        params: EABCAParams,
        budget: Budget,
        crew: Crew,
        random: np.random.Generator,
    ) -> None:
        self._field, self._budget, self._crew, self._random = field, budget, crew, random
        self._calendar = plan_seasons(
            params, len(field.members), budget.remaining(), crew.workers, crew.latency > 0
        )
        self.size = self._calendar.size
        self._seasons = list(self._calendar.seasons)
        self._pool = RoutePool() if params.route_pool else None
        self._walks: weakref.WeakKeyDictionary[Source, _Walk] = weakref.WeakKeyDictionary()
        self._tallies = np.zeros((len(OPERATORS), 2), np.int64)
        self._heat: Heat
        self._season, self._step, self._iteration = 0, -1, 0
        self._searches_left = 0
        self._partition_seconds = 0.0

    @property
    def operators(self) -> dict[str, Tally]:
        counts = zip(OPERATORS, self._tallies.tolist(), strict=True)
        return {name: Tally(tried=tried, improved=improved) for name, (tried, improved) in counts}

    def construct(self) -> Plan:
        field = self._field
        remoteness = field.instance.sites["remoteness"][field.members]
        keys = -remoteness * self._random.uniform(0.5, 1.5, len(remoteness))
        return field.completed(field.packed.locked_tours(), keys)

    def fitness(self, plans: Sequence[Plan]) -> Floats:
        """By rank: annealed plans differ too little in cost for 1 / cost to tell them apart."""
        ranks = sorted(map(rank, plans))
        return np.array([1 / (1 + ranks.index(rank(plan))) for plan in plans])

    def begin_iteration(self, iteration: int, best: Plan) -> bool:
        self._iteration, self._step = iteration, self._step + 1
        if self._step == self._seasons[self._season]:
            self._season, self._step = self._season + 1, 0
        if self._season == len(self._seasons):
            # Recombination may have left some of its time unused.
            is_clocked = self._calendar.search_moves == math.inf
            if (
                not is_clocked
                or self._budget.remaining() < 0.02 * self._budget.limit + 4 * self._crew.latency
            ):
                return False
            self._seasons.append(
                max(round(iteration * self._budget.remaining() / self._budget.limit), 1)
            )
        if self._step == 0:
            self._heat = heat_for(self._field.instance, self._field.packed.spacing, best)
        self._searches_left = (sum(self._seasons) - iteration) * (
            self.size.employed + self.size.onlookers
        )
        return True

    def search(self, sources: Sequence[Source]) -> list[Plan]:
        walks = [self._walk_of(source) for source in sources]
        patches = [
            regions.split(self._field, walk.plan.tours, self._calendar.patches, self._random)
            for walk in walks
        ]
        seconds = self._trip_seconds(len(sources), sum(map(len, patches)))
        trips = [
            self._trip(walk, patch, seconds)
            for walk, own in zip(walks, patches, strict=True)
            for patch in own
        ]
        harvests = iter(self._crew.fly_all(trips))
        for walk, own in zip(walks, patches, strict=True):
            self._take_in(walk, [next(harvests) for _ in own])
        return [walk.best for walk in walks]

    def recombine(self, best: Plan) -> Plan | None:
        is_last = self._season == len(self._seasons) - 1
        if self._pool is None or self._step < self._seasons[self._season] - 1:
            return None
        if self._budget.is_over() or not np.isfinite(best.tours.records["cost"]).all():
            return None
        seconds = self._budget.remaining()
        if not is_last:
            if not self._budget.is_timed:
                return None
            seconds = T.get("spshare", 0.25) * self._budget.elapsed() - self._partition_seconds
            if seconds < T.get("spleast", 0.08) * self._budget.limit:
                return None
        budget = self._budget.part(seconds)
        plan = recombined(self._field, best, self._pool.tours(), budget)
        self._partition_seconds += budget.elapsed()
        return plan

    def share_done(self) -> float:
        by_clock = self._budget.elapsed() / self._budget.limit
        return max(
            by_clock, (self._iteration + 1) / sum(self._seasons) * (not self._budget.is_timed)
        )

    def _walk_of(self, source: Source) -> _Walk:
        walk = self._walks.get(source)
        if walk is None or walk.season != self._season:
            head_start = (
                T.get("given", 0.3) if source.is_given else T.get("reheat", 0.0) if walk else 0.0
            )
            if self._season >= len(self._calendar.seasons) and self.size.employed == 1:
                head_start = 0.8
            memory = Memory(self._heat.overload_price)
            walk = _Walk(source.plan, source.plan, self._season, head_start, memory)
            self._walks[source] = walk
        return walk

    def _trip_seconds(self, searches: int, trips: int) -> float:
        if not self._budget.is_timed:
            return math.inf
        seconds = self._budget.remaining() - 3 * self._crew.latency
        if self._pool is not None and self._season < len(self._calendar.seasons):
            seconds -= T.get("spreserve", 0.15) * self._budget.limit
        share = searches / max(self._searches_left, searches)
        self._searches_left -= searches
        return max(
            seconds * share / math.ceil(trips / self._crew.workers) - self._crew.latency, 1e-3
        )

    def _trip(self, walk: _Walk, patch: Patch, seconds: float) -> Trip:
        step = (1 - walk.head_start) / self._seasons[self._season]
        stage = walk.head_start + step * self._step
        return Trip(
            patch=patch,
            seed=int(self._random.integers(2**62)),
            moves=self._calendar.search_moves * len(patch.members) / len(self._field.members),
            seconds=seconds,
            heat=self._heat,
            stages=(stage, stage + step),
            is_pooling=self._pool is not None,
            memory=walk.memory,
        )

    def _take_in(self, walk: _Walk, harvests: list[Harvest]) -> None:
        walk.plan = regions.merge([harvest.last for harvest in harvests])
        walk.best = min(walk.best, regions.merge([harvest.best for harvest in harvests]), key=rank)
        prices, absences = zip(*(harvest.memory for harvest in harvests), strict=True)
        counted = [counts for counts in absences if counts is not None]
        walk.memory = Memory(
            math.prod(price ** (1 / len(prices)) for price in prices),
            np.max(counted, axis=0) if counted else None,
        )
        is_pressing = self._heat.is_pressing_at((self._step + 1) / self._seasons[self._season])
        if walk.plan.missing > walk.best.missing and not is_pressing:
            walk.plan = walk.best
        for harvest in harvests:
            self._tallies += harvest.tallies
            if self._pool is not None:
                self._pool.add(harvest.pooled)
        if self._pool is not None and np.isfinite(walk.best.tours.records["cost"]).all():
            self._pool.add(walk.best.tours)
