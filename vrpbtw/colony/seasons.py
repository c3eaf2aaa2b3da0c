"""Sharing out the budget. A season is one cooling from hot to cold, over some iterations."""

import math
from typing import Final, NamedTuple

from vrpbtw.colony.loop import Size
from vrpbtw.colony.params import EABCAParams

MOST_STOPS_FOR_SHORT_COOLINGS: Final = 250
# Only to guess how much work a time limit allows; the trips themselves follow the clock.
_MOVES_PER_SECOND: Final = 150_000
_DEFAULT_MOVES_PER_STOP: Final = 3_500
_MOST_DEFAULT_MOVES: Final = 10_000_000
_LOCAL_TRIP_MOVES: Final = 20_000
_REMOTE_TRIP_MOVES: Final = 150_000
_LEAST_STOPS_PER_PATCH: Final = 120
_STOPS_PER_UNTIMED_PATCH: Final = 400
_MOST_UNTIMED_PATCHES: Final = 8
_MOST_SOURCES: Final = 4
_MOST_SEASONS: Final = 100_000


class Seasons(NamedTuple):
    size: Size
    patches: int
    """Into how many each source is cut."""
    lengths: list[int]
    """In iterations."""
    search_moves: float
    """The moves of one search, over all its patches; infinite where the clock rules."""
    is_one_cooling: bool
    """Whether the budget allows each source just one long cooling."""


def plan_seasons(
    params: EABCAParams,
    stops: int,
    is_detailed: bool,
    seconds: float,
    workers: int,
    is_remote: bool,
) -> Seasons:
    """`workers` and `is_remote` count only under a time limit, or else seeds would not repeat."""
    is_timed = seconds < math.inf
    if is_timed:
        moves = seconds * _MOVES_PER_SECOND * workers
        patches = max(min(workers, stops // _LEAST_STOPS_PER_PATCH), 1)
    else:
        # A move on a detailed problem takes two or three times as long.
        moves = min(stops * _DEFAULT_MOVES_PER_STOP, _MOST_DEFAULT_MOVES) / (
            2.5 if is_detailed else 1
        )
        workers, is_remote = 1, False
        patches = min(max(stops // _STOPS_PER_UNTIMED_PATCH, 1), _MOST_UNTIMED_PATCHES)
    trip_moves = max(_REMOTE_TRIP_MOVES if is_remote else _LOCAL_TRIP_MOVES, 5 * stops)
    coolings = _coolings(moves, stops, shortest=trip_moves if is_remote else 0)
    sources = params.employed_bees or max(
        min(int(coolings / 3), _MOST_SOURCES), workers // patches, 1
    )
    if is_timed and sources >= workers:
        patches = 1
    onlookers = (
        (sources // 2 if coolings > 1 else 0) if params.onlookers is None else params.onlookers
    )
    season_count = min(max(round(coolings / (sources + onlookers)), 1), _MOST_SEASONS)
    season_moves = moves / season_count / (sources + onlookers)
    length = max(round(season_moves / patches / trip_moves), 1 if coolings > 1 or is_remote else 8)
    lengths = [length] * season_count
    if coolings == 1 and length >= 100:
        # A quick first cooling, so that whoever stops the search early has a good plan.
        lengths = [length // 40, length - length // 40]
    most = params.max_iterations
    is_clocked = is_timed and (most is None or most >= sum(lengths))
    if most is not None and not is_clocked:
        lengths = _fitted(length, most)
    limit = params.limit or (3 * length if coolings > 1 else math.inf)
    search_moves = math.inf if is_clocked else math.ceil(season_moves / length)
    return Seasons(Size(sources, onlookers, limit), patches, lengths, search_moves, coolings == 1)


def _coolings(moves: float, stops: int, shortest: int) -> float:
    """Several coolings beat one long one only if each is long enough and recombining is quick."""
    if stops > MOST_STOPS_FOR_SHORT_COOLINGS:
        return 1
    enough = max(2 * stops**2, 150 * stops, shortest)
    each = max(enough, math.sqrt(enough * moves / 20))
    return moves / each if moves > 6 * each else 1


def _fitted(length: int, iterations: int) -> list[int]:
    """Seasons of about `length` that add up to `iterations`, so that the search ends cold."""
    count = max(iterations // length, 1)
    if count > _MOST_SEASONS:
        return [length] * _MOST_SEASONS
    return [iterations // count + (season < iterations % count) for season in range(count)]
