"""Sharing out the budget among sources, regions and coolings."""

import math
from typing import Final, NamedTuple

from vrpbtw.colony.loop import Size
from vrpbtw.colony.params import EABCAParams
from vrpbtw.kernels.instance import Record

MOST_STOPS_FOR_SHORT_COOLINGS: Final = 200
# Only to guess how much work a time limit allows; the tasks themselves follow the clock.
_MOVES_PER_SECOND: Final = 150_000
_DEFAULT_MOVES_PER_STOP: Final = 3_500
_MOST_DEFAULT_MOVES: Final = 10_000_000
_LOCAL_TASK_MOVES: Final = 20_000
_REMOTE_TASK_MOVES: Final = 150_000
_LEAST_STOPS_PER_REGION: Final = 120
_STOPS_PER_UNTIMED_REGION: Final = 400
_MOST_UNTIMED_REGIONS: Final = 8
_MOST_SOURCES: Final = 4
_BRISK: Final = 0.3
_MOST_COOLINGS: Final = 100_000
_LEAST_MOVES_PER_STOP_TO_POLISH: Final = 750
_POLISHING_SHARE_PER_DOUBLING: Final = 0.2
_MOST_POLISHING_SHARE: Final = 0.6


class Allotment(NamedTuple):
    size: Size
    regions: int
    """Into how many each source is cut."""
    lengths: list[int]
    """Of each cooling, in iterations, and then of any polishing."""
    coolings: int
    search_moves: float
    """The moves of one search, over all its regions; infinite where the clock rules."""
    polishes: bool
    """Whether any iterations after the coolings polish."""
    is_one_cooling: bool
    """Whether the budget allows each source just one long cooling."""
    is_brisk: bool
    """Whether the coolings are short and mild, as they only have to fill the pool."""


class _Means(NamedTuple):
    """What a solve has to work with."""

    moves: float
    workers: int
    regions: int
    """The most that one source is worth cutting into."""
    is_remote: bool


def _slowness_of(rules: Record) -> float:
    """Roughly how much longer a move takes than under windows and one capacity alone."""
    if rules["has_rides"]:
        return 6
    if rules["always_refreshes"] or rules["has_choices"] or rules["has_own_rules"]:
        return 3
    return 2 if rules["tracks_duration"] or rules["has_load_rules"] else 1


def allot(
    params: EABCAParams,
    stops: int,
    rules: Record,
    seconds: float,
    workers: int,
    is_remote: bool,
) -> Allotment:
    """`workers` and `is_remote` count only under a time limit, or else seeds would not repeat."""
    is_timed, slowness = seconds < math.inf, _slowness_of(rules)
    means = (
        _timed_means(stops, seconds / slowness, workers, is_remote)
        if is_timed
        else _untimed_means(stops, slowness)
    )
    # A balance ties all routes together, so no part of a plan can be improved by itself.
    is_divisible = not rules["has_balance"]
    means = means if is_divisible else means._replace(regions=1)
    task_moves = max(_REMOTE_TASK_MOVES if means.is_remote else _LOCAL_TASK_MOVES, 5 * stops)
    is_plain = slowness == 1 or (rules["has_choices"] and not rules["has_fleet_rules"])
    briskness = _BRISK if is_plain and params.route_pool and is_divisible else 1.0
    coolings = _coolings(means.moves, stops, task_moves * means.is_remote, briskness)
    is_one_cooling = coolings == 1
    sources, onlookers = _bees(params, coolings, means)
    # With a source for each worker, none needs cutting up.
    regions = 1 if is_timed and sources >= means.workers else means.regions

    coolings_per_bee = min(max(round(coolings / (sources + onlookers)), 1), _MOST_COOLINGS)
    cooling_moves = means.moves / coolings_per_bee / (sources + onlookers)
    fewest_iterations = 8 if is_one_cooling and not means.is_remote else 1
    length = max(round(cooling_moves / regions / task_moves), fewest_iterations)
    is_large = stops > MOST_STOPS_FOR_SHORT_COOLINGS and is_divisible
    polishing = round(length * _polishing_share(cooling_moves / stops)) if is_large else 0
    lengths = (
        _with_quick_start(length - polishing) if is_one_cooling else [length] * coolings_per_bee
    )

    most = params.max_iterations
    is_clocked = is_timed and (most is None or most >= sum(lengths) + polishing)
    if most is not None and not is_clocked:
        lengths, polishing = _fitted(length, most), 0
    return Allotment(
        size=Size(sources, onlookers, params.limit or (math.inf if is_one_cooling else 3 * length)),
        regions=regions,
        lengths=lengths + [polishing] * (polishing > 0),
        coolings=len(lengths),
        search_moves=math.inf if is_clocked else math.ceil(cooling_moves / length),
        polishes=is_one_cooling and is_divisible,
        is_one_cooling=is_one_cooling,
        is_brisk=briskness < 1 and not is_one_cooling,
    )


def _timed_means(stops: int, seconds: float, workers: int, is_remote: bool) -> _Means:
    regions = max(min(workers, stops // _LEAST_STOPS_PER_REGION), 1)
    return _Means(seconds * _MOVES_PER_SECOND * workers, workers, regions, is_remote)


def _untimed_means(stops: int, slowness: float) -> _Means:
    moves = min(stops * _DEFAULT_MOVES_PER_STOP, _MOST_DEFAULT_MOVES)
    regions = min(max(stops // _STOPS_PER_UNTIMED_REGION, 1), _MOST_UNTIMED_REGIONS)
    return _Means(moves / slowness, 1, regions, is_remote=False)


def _bees(params: EABCAParams, coolings: float, means: _Means) -> tuple[int, int]:
    """Employed bees and onlookers: enough for every worker, and more if coolings are many."""
    affordable = min(int(coolings / 3), _MOST_SOURCES)
    employed = params.employed_bees or max(affordable, means.workers // means.regions, 1)
    if params.onlookers is not None:
        return employed, params.onlookers
    return employed, employed // 2 if coolings > 1 else 0


def _polishing_share(moves_per_stop: float) -> float:
    """The longer a cooling is already, the less it gains from more moves."""
    doublings = math.log2(max(moves_per_stop / _LEAST_MOVES_PER_STOP_TO_POLISH, 1))
    return min(_POLISHING_SHARE_PER_DOUBLING * doublings, _MOST_POLISHING_SHARE)


def _with_quick_start(length: int) -> list[int]:
    """A short cooling before a long one, so that whoever stops the search early has a good plan."""
    return [length // 40, length - length // 40] if length >= 100 else [length]


def _coolings(moves: float, stops: int, shortest: int, briskness: float) -> float:
    """Several coolings beat one long one only if each is long enough and recombining is quick."""
    if stops > MOST_STOPS_FOR_SHORT_COOLINGS:
        return 1
    enough = max(briskness * max(2 * stops**2, 150 * stops), shortest)
    each = max(enough, math.sqrt(enough * moves / 20))
    return moves / each if moves > 6 * each else 1


def _fitted(length: int, iterations: int) -> list[int]:
    """Coolings of about `length` that add up to `iterations`, so that the search ends cold."""
    count = max(iterations // length, 1)
    if count > _MOST_COOLINGS:
        return [length] * _MOST_COOLINGS
    return [iterations // count + (index < iterations % count) for index in range(count)]
