"""The default forager: bees anneal by ruin and recreate, and their routes are recombined."""

import math
import weakref
from collections.abc import Sequence
from statistics import geometric_mean
from typing import Final

import attrs
import numpy as np

from vrpbtw.colony import regions
from vrpbtw.colony.budget import Budget
from vrpbtw.colony.calendar import Calendar
from vrpbtw.colony.crew import Crew
from vrpbtw.colony.field import Field
from vrpbtw.colony.heat import Heat, heat_for
from vrpbtw.colony.loop import Source, tallied
from vrpbtw.colony.params import EABCAParams
from vrpbtw.colony.patches import Patch
from vrpbtw.colony.route_pool import RoutePool, recombined
from vrpbtw.colony.seasons import MOST_STOPS_FOR_SHORT_COOLINGS, plan_seasons
from vrpbtw.colony.tours import Plan, rank
from vrpbtw.colony.trips import Harvest, Memory, Trip
from vrpbtw.kernels.bee import OPERATORS
from vrpbtw.kernels.instance import Floats
from vrpbtw.plan.stats import Tally

# The stage of the cooling at which to take up a good plan, so as not to melt it.
_STAGE_FOR_GIVEN_PLANS: Final = 0.3
_STAGE_FOR_POLISHING: Final = 0.75
# Shares of the time limit for recombination.
_SHARE_AFTER_MANY_COOLINGS: Final = 0.25
_SHARE_AFTER_ONE_COOLING: Final = 0.08
_LEAST_SHARE_MIDWAY: Final = 0.12
# On a large problem, the LP of a bigger pool takes longer than it is worth.
_MOST_POOLED_PER_STOP: Final = 15
_MOST_STOPS_TO_RECOMBINE: Final = 2000
# Long routes seldom fit together in a new way, and make the LP dense.
_LONGEST_ROUTES_TO_RECOMBINE: Final = 30


@attrs.define
class _Walk:
    """Where a source's annealing stands. It may be worse than the source's best plan."""

    plan: Plan
    best: Plan
    season: int
    first_stage: float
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
        stops, is_detailed = len(field.members), bool(field.instance.rules["is_detailed"][0])
        self._seasons = plan_seasons(
            params, stops, is_detailed, budget.remaining(), crew.workers, crew.latency > 0
        )
        self._calendar = Calendar(self._seasons, budget, crew.latency)
        self.size = self._seasons.size
        self._is_large = stops > MOST_STOPS_FOR_SHORT_COOLINGS
        self._pool = (
            RoutePool() if params.route_pool and stops <= _MOST_STOPS_TO_RECOMBINE else None
        )
        self._walks: weakref.WeakKeyDictionary[Source, _Walk] = weakref.WeakKeyDictionary()
        self._tallies = np.zeros((len(OPERATORS), 2), np.int64)
        self._heat: Heat
        self._recombining_seconds = 0.0

    @property
    def operators(self) -> dict[str, Tally]:
        return tallied(OPERATORS, self._tallies)

    def construct(self) -> Plan:
        field = self._field
        remoteness = field.instance.sites["remoteness"][field.members]
        keys = -remoteness * self._random.uniform(0.5, 1.5, len(remoteness))
        return field.completed(field.packed.locked_tours(), keys)

    def fitness(self, plans: Sequence[Plan]) -> Floats:
        """By rank: annealed plans differ too little in cost for 1 / cost to tell them apart."""
        ranks = sorted(map(rank, plans))
        return np.array([1 / (1 + ranks.index(rank(plan))) for plan in plans])

    def begin_iteration(self, best: Plan) -> bool:
        if not self._calendar.advance():
            return False
        if self._calendar.stages[0] == 0:
            self._heat = heat_for(self._field.packed, best)
            if len(best.tours.stops) > _LONGEST_ROUTES_TO_RECOMBINE * max(
                len(best.tours.records), 1
            ):
                self._pool = None
        return True

    def search(self, sources: Sequence[Source]) -> list[Plan]:
        walks = [self._walk_of(source) for source in sources]
        patches = [
            regions.split(self._field, walk.plan.tours, self._seasons.patches, self._random)
            for walk in walks
        ]
        turns = math.ceil(sum(map(len, patches)) / self._crew.workers)
        seconds = self._calendar.seconds_for(len(sources), turns, self._held_back())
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
        budget, calendar = self._budget, self._calendar
        if self._pool is None or calendar.stages[1] < 1 or budget.is_over() or not best.is_whole:
            return None
        seconds = budget.remaining()
        if not calendar.is_last_season:
            seconds = _SHARE_AFTER_MANY_COOLINGS * budget.elapsed() - self._recombining_seconds
            if self._seasons.is_one_cooling or seconds < _LEAST_SHARE_MIDWAY * budget.limit:
                return None
        own_budget = budget.part(seconds)
        plan = recombined(self._field, best, self._pool.tours(), own_budget)
        self._recombining_seconds += own_budget.elapsed()
        return plan

    def share_done(self) -> float:
        return self._calendar.share_done()

    def _held_back(self) -> float:
        """Seconds for the last recombination."""
        if self._pool is None:
            return 0.0
        if self._calendar.is_extra_season:
            return (
                0.0
                if self._is_large
                else min(self._recombining_seconds, self._budget.remaining() / 2)
            )
        share = _SHARE_AFTER_ONE_COOLING if self._is_large else _SHARE_AFTER_MANY_COOLINGS
        return share * self._budget.limit

    def _walk_of(self, source: Source) -> _Walk:
        walk, season = self._walks.get(source), self._calendar.season
        if walk is None or walk.season != season:
            first_stage = _STAGE_FOR_GIVEN_PLANS if source.is_given and walk is None else 0.0
            if self._calendar.is_extra_season and self._seasons.is_one_cooling:
                first_stage = _STAGE_FOR_POLISHING
            walk = _Walk(
                source.plan, source.plan, season, first_stage, Memory(self._heat.overload_price)
            )
            self._walks[source] = walk
        return walk

    def _trip(self, walk: _Walk, patch: Patch, seconds: float) -> Trip:
        first, last = (
            walk.first_stage + (1 - walk.first_stage) * stage for stage in self._calendar.stages
        )
        is_worth_pooling = not self._is_large or (last > 0.5 and self._calendar.is_last_season)
        return Trip(
            patch=patch,
            seed=int(self._random.integers(2**62)),
            moves=self._seasons.search_moves * len(patch.members) / len(self._field.members),
            seconds=seconds,
            heat=self._heat,
            stages=(first, last),
            is_pooling=self._pool is not None and is_worth_pooling,
            memory=walk.memory,
        )

    def _take_in(self, walk: _Walk, harvests: list[Harvest]) -> None:
        walk.plan = regions.merge([harvest.last for harvest in harvests])
        walk.best = min(walk.best, regions.merge([harvest.best for harvest in harvests]), key=rank)
        is_pressing = self._heat.is_pressing_at(self._calendar.stages[1])
        if walk.plan.missing > walk.best.missing and not is_pressing:
            walk.plan = walk.best
        prices, absences = zip(*(harvest.memory for harvest in harvests), strict=True)
        counted = [counts for counts in absences if counts is not None]
        walk.memory = Memory(geometric_mean(prices), np.max(counted, axis=0) if counted else None)
        self._tallies += sum(harvest.tallies for harvest in harvests)
        if self._pool is not None:
            self._pool.add(
                [harvest.pooled for harvest in harvests] + [walk.best.tours] * walk.best.is_whole
            )
            if self._is_large and self._pool.exceeds(
                _MOST_POOLED_PER_STOP * len(self._field.members)
            ):
                self._pool = None
