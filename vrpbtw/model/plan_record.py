"""An old plan, as a problem keeps it."""

import datetime as dt
from typing import Protocol, runtime_checkable

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.basics.times import TimeUnit
from vrpbtw.model.routes import Route
from vrpbtw.model.shipments import Shipment
from vrpbtw.model.sites import Stop


@attrs.frozen
class Cargo:
    """The linehauls that were loaded for one trip, as they were then."""

    route: Id
    trip: int
    stops: tuple[Stop, ...]


@attrs.frozen
class Breakdown:
    route: Id
    vehicle: Id


@attrs.frozen(kw_only=True)
class PlanRecord:
    """A plan with all that it takes to know it once its problem has been edited."""

    routes: tuple[Route, ...]
    stops: tuple[Stop, ...]
    shipments: tuple[Shipment, ...]
    cargo: tuple[Cargo, ...]
    """Of the trips that were under way when it was made. It need not deliver all of that."""
    time_unit: TimeUnit | None
    day: dt.date | None
    broken_down: tuple[Breakdown, ...] = ()
    """One that broke down before its first stop is among no later plan's routes."""

    def _record(self) -> "PlanRecord":
        return self


@attrs.frozen
class AsOf:
    now: float
    plan: PlanRecord
    """With the real times, where they are known, and with the visits that have failed."""
    not_left: tuple[Id, ...] = ()


@runtime_checkable
class Recorded(Protocol):
    """A `Solution`, or the record of one."""

    def _record(self) -> PlanRecord: ...
