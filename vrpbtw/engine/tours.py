"""Routes and plans as the search holds them: flat arrays that kernels read and write."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.bee import TOUR
from vrpbtw.kernels.instance import Indices, Records


class Tours(NamedTuple):
    """Some routes. Their stops lie in `stops` in the same order, with no gaps."""

    records: Records
    stops: Indices

    @classmethod
    def of(cls, routes: Iterable[tuple[int, Sequence[int]]]) -> Self:
        """From `(vehicle, stops)` pairs; costs and keys stay unset until a bee loads them."""
        pairs = [pair for pair in routes if len(pair[1])]
        records = np.zeros(len(pairs), TOUR)
        records["vehicle"] = [vehicle for vehicle, _ in pairs]
        records["size"] = [len(stops) for _, stops in pairs]
        stops = np.array([stop for _, stops in pairs for stop in stops], np.uint32)
        return cls(_laid_end_to_end(records), stops)

    @classmethod
    def cut(cls, stops: Indices, sizes: Indices) -> Self:
        """Consecutive routes of the first vehicle type."""
        records = np.zeros(len(sizes), TOUR)
        records["size"] = sizes
        return cls(_laid_end_to_end(records), stops)

    @classmethod
    def joined(cls, parts: Sequence["Tours"]) -> Self:
        records = np.concatenate([part.records for part in parts], dtype=TOUR)
        return cls(_laid_end_to_end(records), np.concatenate([part.stops for part in parts]))

    @property
    def mean_size(self) -> float:
        """Stops for each route."""
        return len(self.stops) / max(len(self.records), 1)

    def take(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "Tours":
        records = self.records[chosen]
        old_firsts = records["first"].copy()
        shift = np.repeat(old_firsts - _laid_end_to_end(records)["first"], records["size"])
        return Tours(records, self.stops[np.arange(len(shift)) + shift])

    def routes(self) -> Iterator[tuple[int, list[int]]]:
        stops = self.stops.tolist()
        for vehicle, first, size in self.records[["vehicle", "first", "size"]].tolist():
            yield vehicle, stops[first : first + size]


class Plan(NamedTuple):
    tours: Tours
    missing: int
    """How many required stops it leaves out."""
    cost: float

    @property
    def is_whole(self) -> bool:
        """False while a locked route has yet to find a way to its end."""
        return bool(np.isfinite(self.tours.records["cost"]).all())

    def beats(self, other: "Plan") -> bool:
        """Serving more required stops always beats a lower cost; rounding noise beats nothing."""
        return (self.missing, self.cost * (1 + 1e-12)) < (other.missing, other.cost)

    def signature(self) -> frozenset[tuple[int, tuple[int, ...]]]:
        """Equal for two plans just when they have the same routes."""
        return frozenset((vehicle, tuple(stops)) for vehicle, stops in self.tours.routes())


def objective(plan: Plan) -> tuple[int, float]:
    """The lower, the better the plan."""
    return plan.missing, plan.cost


def _laid_end_to_end(records: Records) -> Records:
    records["first"] = np.cumsum(records["size"]) - records["size"]
    return records
