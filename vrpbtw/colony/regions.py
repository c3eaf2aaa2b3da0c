"""Cutting a large plan into patches that bees can improve at the same time."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from vrpbtw.colony.field import Field
from vrpbtw.colony.patches import Patch
from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.kernels.instance import Floats

_LEAST_ROUTES: Final = 4


def split(field: Field, tours: Tours, count: int, random: np.random.Generator) -> list[Patch]:
    """Up to `count` patches of whole routes. The cuts run anew each time, so no seam lasts."""
    most = len(tours.records) // _LEAST_ROUTES
    return _split(field.packed.points, field.whole(tours), min(count, most), random)


def merge(plans: Sequence[Plan]) -> Plan:
    if len(plans) == 1:
        return plans[0]
    tours = Tours.joined([plan.tours for plan in plans])
    return Plan(tours, sum(plan.missing for plan in plans), sum(plan.cost for plan in plans))


def _split(points: Floats, patch: Patch, count: int, random: np.random.Generator) -> list[Patch]:
    tours, sizes = patch.tours, patch.tours.records["size"]
    if count < 2 or len(sizes) < 2:
        return [patch]
    share = (count // 2) / count
    heights = (points * random.normal(size=points.shape[1])).sum(axis=1)
    centres = np.add.reduceat(heights[tours.stops], tours.records["first"]) / sizes
    order = np.argsort(centres, kind="stable")
    cut = int(np.abs(np.cumsum(sizes[order])[:-1] - share * sizes.sum()).argmin()) + 1
    low, high = tours.take(order[:cut]), tours.take(order[cut:])

    is_low = heights < (centres[order[cut - 1]] + centres[order[cut]]) / 2
    is_low[low.stops], is_low[high.stops] = True, False
    used_low, used_high = (
        np.bincount(side.records["vehicle"], minlength=len(patch.free)) for side in (low, high)
    )
    free_low = used_low + random.binomial(patch.free - used_low - used_high, share)
    low_patch = Patch(low, patch.members[is_low[patch.members]], free_low)
    high_patch = Patch(high, patch.members[~is_low[patch.members]], patch.free - free_low)
    return [
        *_split(points, low_patch, count // 2, random),
        *_split(points, high_patch, count - count // 2, random),
    ]
