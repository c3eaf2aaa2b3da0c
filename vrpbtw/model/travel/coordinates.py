"""What the travel models that compute legs from coordinates share."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from vrpbtw.model.sites import Site
from vrpbtw.model.travel.base import Floats, Legs


class CoordinateLegs(Legs):
    """Symmetric legs at one speed, worked out on demand so that no matrix is needed."""

    def __init__(self, sites: Sequence[Site], points: Floats, speed: float) -> None:
        super().__init__(sites)
        self.points = points
        self.speed = speed
        self._point_list: list[list[float]] = points.tolist()

    @abstractmethod
    def _distance_for(self, straight_line: float) -> float:
        """A leg's distance, from the straight line between its points."""

    @abstractmethod
    def distances_for(self, straight_lines: Floats) -> Floats:
        """`_distance_for`, for an array."""

    def leg(self, origin: int, destination: int) -> tuple[float, float]:
        squared = 0.0
        for here, there in zip(
            self._point_list[origin], self._point_list[destination], strict=True
        ):
            squared += (here - there) * (here - there)
        distance = self._distance_for(math.sqrt(squared))
        return distance, distance / self.speed

    def outward(self, origin: int) -> tuple[Floats, Floats]:
        return self._legs_from(self.points[origin])

    def inward(self, destination: int) -> tuple[Floats, Floats]:
        return self.outward(destination)

    def matrices(self) -> tuple[Floats, Floats]:
        return self._legs_from(self.points.T[:, :, np.newaxis])

    def _legs_from(self, origins: Floats) -> tuple[Floats, Floats]:
        squared = sum(
            (here - there) ** 2 for here, there in zip(origins, self.points.T, strict=True)
        )
        distance = self.distances_for(np.sqrt(squared))
        return distance, distance if self.speed == 1 else distance / self.speed
