"""Sharing out the budget. A season is one cooling from hot to cold, over some iterations."""

import math
from typing import Final, NamedTuple

from vrpbtw.colony.loop import Size
from vrpbtw.colony.params import EABCAParams
from vrpbtw.colony.tuning import T

# Only to guess how much work a time limit allows; the trips themselves follow the clock.
_MOVES_PER_SECOND: Final = 150_000
_DEFAULT_MOVES_PER_STOP: Final = 4_000
_MOST_DEFAULT_MOVES: Final = 15_000_000
_LOCAL_TRIP_MOVES: Final = 20_000
_REMOTE_TRIP_MOVES: Final = 150_000
_LEAST_STOPS_PER_PATCH: Final = 120
_STOPS_PER_UNTIMED_PATCH: Final = 400


class Calendar(NamedTuple):
    size: Size
    patches: int
    """Into how many each source is cut."""
    seasons: list[int]
    """The iterations of each."""
    search_moves: float
    """The moves of one search, over all its patches; infinite where the clock rules."""


def plan_seasons(
    params: EABCAParams, stops: int, seconds: float, workers: int, is_remote: bool
) -> Calendar:
    """`workers` and `is_remote` count only under a time limit, or else seeds would not repeat."""
    is_timed = seconds < math.inf
    if is_timed:
        moves = seconds * _MOVES_PER_SECOND * workers
        patches = max(min(workers, stops // _LEAST_STOPS_PER_PATCH), 1)
        least_sources = workers // patches
        trip_moves = _REMOTE_TRIP_MOVES if is_remote else _LOCAL_TRIP_MOVES
    else:
        moves = min(stops * _DEFAULT_MOVES_PER_STOP, _MOST_DEFAULT_MOVES)
        patches = min(max(stops // _STOPS_PER_UNTIMED_PATCH, 1), 8)
        least_sources, trip_moves = 1, _LOCAL_TRIP_MOVES

    # Many short coolings recombined beat one long one while each is long enough for the size.
    enough = max(
        T.get("enough", 2) * stops**2, 150 * stops, trip_moves if is_timed and is_remote else 0
    )
    cooling_moves = max(enough, math.sqrt(enough * moves / T.get("many", 20)))
    coolings = moves / cooling_moves if moves > T.get("least", 4) * cooling_moves else 1
    sources = params.employed_bees or max(min(int(coolings / 3), 4), least_sources)
    if is_timed and sources >= workers:
        patches = 1
    onlookers = sources // 2 if params.onlookers is None else params.onlookers
    searches = sources + onlookers
    season_count = max(round(coolings / searches), 1)
    season_moves = moves / season_count / searches
    iterations = max(round(season_moves / patches / trip_moves), 1 if coolings > 1 else 8)
    seasons = _within([iterations] * season_count, params.max_iterations, is_timed)
    limit = params.limit or (3 * max(seasons, default=1) if sources > 1 else math.inf)
    is_clocked = is_timed and (
        params.max_iterations is None or params.max_iterations > sum(seasons)
    )
    search_moves = math.inf if is_clocked else math.ceil(season_moves / iterations)
    return Calendar(Size(sources, onlookers, limit), patches, seasons, search_moves)


def _within(seasons: list[int], most_iterations: int | None, is_timed: bool) -> list[int]:
    """Fit the seasons to `max_iterations`, so that the search ends cold."""
    if most_iterations is None or (is_timed and most_iterations >= sum(seasons)):
        return seasons
    count = min(max(most_iterations // seasons[0], 1), 100_000)
    length = min(most_iterations // count, 2 * seasons[0])
    return [length] * (count - 1) + [min(most_iterations - length * (count - 1), 10**6)]
