"""Which stops lie near each other."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony.tuning import T
from vrpbtw.kernels.instance import Floats, Indices
from vrpbtw.model.travel.base import Legs
from vrpbtw.model.travel.coordinates import CoordinateLegs

NEIGHBOURS: Final = 100
_LANDMARKS: Final = 3
_ROWS_AT_A_TIME: Final = 256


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


def neighbours_by_points(points: Floats) -> Indices:
    from scipy.spatial import KDTree

    count = min(NEIGHBOURS, len(points))
    nearest = np.empty((len(points), count), np.uint32)
    tree = KDTree(points)
    for first in range(0, len(points), _ROWS_AT_A_TIME):
        rows = slice(first, first + _ROWS_AT_A_TIME)
        nearest[rows] = np.reshape(tree.query(points[rows], k=count)[1], (-1, count))
    # Among stops at one point, the tree need not list the stop itself first, or at all.
    itself = np.arange(len(points), dtype=np.uint32)
    row, column = np.nonzero(nearest == itself[:, np.newaxis])
    nearest[row, column] = nearest[row, 0]
    nearest[:, 0] = itself
    return nearest


def neighbours_by_tables(distance: Floats, stop_count: int, duration=None, sites=None) -> Indices:
    """Nearness is the shortest leg between two stops, in either direction and by any table."""
    count = min(NEIGHBOURS, stop_count)
    nearest = np.empty((stop_count, count), np.uint32)
    for first in range(0, stop_count, _ROWS_AT_A_TIME):
        rows = np.arange(first, min(first + _ROWS_AT_A_TIME, stop_count))
        block = slice(first, rows[-1] + 1)
        outward, inward = distance[:, block, :stop_count], distance[:, :stop_count, block]
        outward, inward = outward.min(axis=0), inward.min(axis=0).T
        if T.get("warp", 0) or T.get("wait", 0):
            o, c, s = (sites[k][:stop_count] for k in ("opens", "closes", "service"))
            t = duration[0, block, :stop_count]
            outward = (
                outward
                + T.get("warp", 0) * np.maximum(o[block, None] + s[block, None] + t - c, 0)
                + T.get("wait", 0) * np.maximum(o - c[block, None] - s[block, None] - t, 0)
            )
            inward = (
                inward
                + T.get("warp", 0) * np.maximum(o + s + t - c[block, None], 0)
                + T.get("wait", 0) * np.maximum(o[block, None] - c - s - t, 0)
            )
        nearness = np.minimum(outward, inward)
        nearness[rows - first, rows] = -1.0
        closest = np.argpartition(nearness, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(nearness, closest, axis=1), axis=1, kind="stable")
        nearest[rows] = np.take_along_axis(closest, order, axis=1)
    return nearest
