"""Vehicle types, and the stops committed to single vehicles."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

from vrpbtw.model.amounts import Amount, as_amount
from vrpbtw.model.breaks import Break, as_breaks
from vrpbtw.model.checks import (
    Id,
    as_count,
    as_flag,
    as_id,
    as_ids,
    as_names,
    as_number,
    limit,
    optional,
)
from vrpbtw.model.errors import ModelError, shown
from vrpbtw.model.info import NO_INFO, as_info
from vrpbtw.model.time_scale import TimeScale
from vrpbtw.model.times import ALWAYS, Window
from vrpbtw.model.travel.base import Travel, as_travel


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
    breaks: tuple[Break, ...] = ()
    reloads: float = 0
    reload_at: tuple[Id, ...] | None = None
    reload_time: float = 0.0
    max_driving: float | None = None
    driving_cost: float = 0.0
    overtime_after: float | None = None
    overtime_cost: float = 0.0
    info: Mapping[str, Any] = NO_INFO

    def __str__(self) -> str:
        return f"vehicle type {shown(self.name)}"


@attrs.frozen
class Lock:
    """One vehicle of the type `vehicle` begins with exactly `stops`."""

    vehicle: Id
    stops: tuple[Id, ...]


def as_vehicle_type(given: Mapping[str, Any], scale: TimeScale) -> VehicleType:
    """From the arguments of `add_vehicles`."""
    name = as_id(given["name"], "the vehicle type name")
    who = f"vehicle type {shown(name)}:"

    def term(name: str) -> tuple[Any, str]:
        return given[name], f"{who} {name}"

    vehicle = VehicleType(
        name=name,
        count=optional(as_count, *term("count")),
        capacity=optional(as_amount, *term("capacity"), unbounded=True),
        start=optional(as_id, *term("start")),
        end=optional(as_id, *term("end")),
        open_route=as_flag(*term("open_route")),
        shift=scale.window(*term("shift")),
        max_duration=limit(scale.duration, *term("max_duration")),
        max_distance=limit(as_number, *term("max_distance")),
        max_stops=optional(as_count, *term("max_stops")),
        fixed_cost=as_number(*term("fixed_cost")),
        distance_cost=as_number(*term("distance_cost")),
        time_cost=as_number(*term("time_cost")),
        skills=as_names(*term("skills")),
        travel=optional(as_travel, *term("travel")),
        breaks=as_breaks(given["breaks"], scale, who),
        reloads=_as_reloads(*term("reloads")),
        reload_at=optional(as_ids, *term("reload_at")),
        reload_time=scale.duration(*term("reload_time")),
        max_driving=limit(scale.duration, *term("max_driving")),
        driving_cost=as_number(*term("driving_cost")),
        overtime_after=optional(scale.duration, *term("overtime_after")),
        overtime_cost=as_number(*term("overtime_cost")),
        info=as_info(*term("info")),
    )
    if contradiction := _contradiction(vehicle):
        raise ModelError(f"{who} {contradiction}")
    return vehicle


def as_lock(vehicle: object, stops: object, others: list[Lock]) -> Lock:
    name = as_id(vehicle, "lock: the vehicle type")
    who = f"lock on {shown(name)}"
    if isinstance(stops, set | frozenset):
        raise ModelError(f"{who}: a set has no order; give a list of stops")
    ids = as_ids(stops, f"{who}: the stop id")
    if not ids:
        raise ModelError(f"{who} lists no stops; give at least one, or drop the lock")
    taken = {id for lock in others for id in lock.stops}
    for id in ids:
        if id in taken:
            raise ModelError(f"{who}: stop {shown(id)} is locked twice; lock each stop once")
        taken.add(id)
    return Lock(name, ids)


def _as_reloads(value: object, what: str) -> float:
    is_unlimited = as_number(value, what, unbounded=True) == math.inf
    return math.inf if is_unlimited else as_count(value, what)


def _contradiction(vehicle: VehicleType) -> str | None:
    if vehicle.open_route and vehicle.end is not None:
        return "an open route has no end depot; drop end or open_route"
    if vehicle.overtime_cost and vehicle.overtime_after is None:
        return "overtime_cost is given, but not when overtime begins; give overtime_after too"
    if vehicle.reload_at == ():
        return "reload_at lists no depot; give at least one, or None for the start depot"
    if not vehicle.reloads and (vehicle.reload_at or vehicle.reload_time):
        return (
            "reload_at or reload_time is given, but reloads is 0; "
            "say how often it may reload, or math.inf for any number"
        )
    return None
