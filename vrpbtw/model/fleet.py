"""Vehicle types, and the stops committed to single vehicles."""

import attrs

from vrpbtw.model.amounts import Amount
from vrpbtw.model.checks import Id
from vrpbtw.model.errors import shown
from vrpbtw.model.times import ALWAYS, Window
from vrpbtw.model.travel.base import Travel


@attrs.frozen(kw_only=True)
class VehicleType:
    """Vehicles that are all alike. The fields are the arguments of `Problem.add_vehicles`."""

    name: Id
    count: int | None = None
    capacity: Amount | None = None
    start: Id | None = None
    end: Id | None = None
    open_route: bool = False
    shift: Window = ALWAYS
    max_duration: float | None = None
    max_distance: float | None = None
    max_stops: int | None = None
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0
    skills: frozenset[str] = frozenset()
    travel: Travel | None = None

    def __str__(self) -> str:
        return f"vehicle type {shown(self.name)}"


@attrs.frozen
class Lock:
    """One vehicle of the type `vehicle` begins with exactly `stops`."""

    vehicle: Id
    stops: tuple[Id, ...]
