"""Which stops lie near each other."""

from collections.abc import Iterator
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.instance import SIDE, Floats, Indices, Records, Travel
from vrpbtw.model.travel.base import Legs
from vrpbtw.model.travel.coordinates import CoordinateLegs

NEIGHBOURS: Final = 80
SIDES: Final = 128
_CANDIDATES: Final = 200
_TURN_FACTOR: Final = 2
_FORBIDDEN_FACTOR: Final = 20
_LANDMARKS: Final = 3
_LARGEST_FLOAT32: Final = 1e38
_ROWS_AT_A_TIME: Final = 256

_Block: TypeAlias = tuple[NDArray[np.intp], NDArray[np.intp], list[Floats], list[Floats]]
"""Some stops; the nearest stops of each; the distances and durations to those, and from them."""


def embed(legs: Legs, stop_count: int) -> Floats:
    """A point for each stop. Without coordinates: its distances from some far-apart stops."""
    if isinstance(legs, CoordinateLegs):
        return legs.points[:stop_count]
    axes: list[Floats] = []
    landmark = 0
    for _ in range(_LANDMARKS):
        distances = legs.outward(landmark)[0][:stop_count]
        reachable = np.isfinite(distances)
        axes.append(np.where(reachable, distances, distances[reachable].max()))
        landmark = int(np.min(axes, axis=0).argmax())
    return np.column_stack(axes)


def local_order(points: Floats) -> NDArray[np.intp]:
    """An order in which near stops tend to be near in memory, which keeps moves in the cache."""

    def ordered(group: NDArray[np.intp]) -> NDArray[np.intp]:
        if len(group) <= 16:
            return group
        widest = np.ptp(points[group], axis=0).argmax()
        group = group[np.argsort(points[group, widest], kind="stable")]
        middle = len(group) // 2
        return np.concatenate([ordered(group[:middle]), ordered(group[middle:])])

    return ordered(np.arange(len(points)))


def neighbourhoods(
    legs: CoordinateLegs | None, travel: Travel, sites: Records
) -> tuple[Indices, Records, Floats]:
    """`Instance.neighbours`, `Instance.sides`, and the mean distance and duration to a near stop.

    `legs` is needed only where there are no tables.

    Nearness is distance, plus what keeps one stop from following the other: lateness, and the
    turn from linehauls to backhauls, which a route takes only once.
    """
    count = len(sites)
    neighbours = np.empty((count, min(NEIGHBOURS, count)), np.uint32)
    sides = np.empty((count, min(SIDES, 2 * count - 1)), SIDE)
    blocks = _tabulated(travel, count) if legs is None else _computed(legs, travel.points[:count])
    near_legs = []
    for rows, others, outward, inward in blocks:
        fifth = _least(outward[0], min(6, count))[:, -1:]
        near_legs.append(np.hstack([np.take_along_axis(table, fifth, axis=1) for table in outward]))
        own, other = sites[rows, np.newaxis], sites[others]
        is_itself = others == rows[:, np.newaxis]
        goes_before, goes_after = _nearness(own, other, *outward), _nearness(other, own, *inward)
        nearness = np.where(is_itself, -1.0, np.minimum(goes_before, goes_after))
        neighbours[rows] = np.take_along_axis(others, _least(nearness, neighbours.shape[1]), axis=1)
        by_side = np.where(
            is_itself[..., np.newaxis], np.inf, np.stack([goes_after, goes_before], axis=2)
        )
        chosen = _least(by_side.reshape(len(rows), -1), sides.shape[1])
        nearest, is_before = chosen // 2, chosen % 2
        sides["code"][rows] = 2 * np.take_along_axis(others, nearest, axis=1) + is_before
        for name, there, back in zip(("distance", "duration"), outward, inward, strict=True):
            ways = (np.take_along_axis(way, nearest, axis=1) for way in (there, back))
            sides[name][rows] = np.minimum(np.where(is_before, *ways), _LARGEST_FLOAT32)
    near = np.vstack(near_legs)
    near = near[np.isfinite(near[:, 0])]
    return neighbours, sides, near.mean(axis=0) if len(near) else np.zeros(2)


def _nearness(first: Records, second: Records, distance: Floats, duration: Floats) -> Floats:
    lateness = np.maximum(first["opens"] + first["service"] + duration - second["closes"], 0)
    driven = np.isfinite(duration)
    speed = distance.sum(where=driven) / (duration.sum(where=driven) or np.inf)
    with np.errstate(invalid="ignore"):
        nearness = distance + np.where(driven, speed * lateness, 0)
    turn = second["rank"] - first["rank"]
    return nearness * np.where(turn == 0, 1, np.where(turn > 0, _TURN_FACTOR, _FORBIDDEN_FACTOR))


def _least(values: Floats, count: int) -> NDArray[np.intp]:
    """For each row, the places of its `count` least values, from the least on."""
    places = np.argpartition(values, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(values, places, axis=1), axis=1)
    return np.take_along_axis(places, order, axis=1)


def _tabulated(travel: Travel, count: int) -> Iterator[_Block]:
    for first in range(0, count, _ROWS_AT_A_TIME):
        rows = np.arange(first, min(first + _ROWS_AT_A_TIME, count))
        block = slice(first, first + len(rows))
        outward = [
            table[:, block, :count].min(axis=0) for table in (travel.distance, travel.duration)
        ]
        inward = [
            table[:, :count, block].min(axis=0).T for table in (travel.distance, travel.duration)
        ]
        spans = np.minimum(outward[0], inward[0])
        spans[rows - first, rows] = -1.0
        others = np.argpartition(spans, min(_CANDIDATES, count) - 1, axis=1)[:, :_CANDIDATES]
        there, back = (
            [np.take_along_axis(table, others, axis=1) for table in way]
            for way in (outward, inward)
        )
        yield rows, others, there, back


def _computed(legs: CoordinateLegs, points: Floats) -> Iterator[_Block]:
    from scipy.spatial import KDTree

    tree = KDTree(points)
    for first in range(0, len(points), _ROWS_AT_A_TIME):
        rows = np.arange(first, min(first + _ROWS_AT_A_TIME, len(points)))
        found = tree.query(points[rows], k=min(_CANDIDATES, len(points)))
        lines, others = (np.reshape(part, (len(rows), -1)) for part in found)
        # Among many stops at one point, the tree need not list the stop itself.
        is_unlisted = (others != rows[:, np.newaxis]).all(axis=1)
        others[is_unlisted, 0] = rows[is_unlisted]
        distances = legs.distances_for(lines)
        yield rows, others, [distances, distances / legs.speed], [distances, distances / legs.speed]
