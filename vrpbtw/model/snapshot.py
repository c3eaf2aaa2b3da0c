"""A problem frozen, cross-checked and with its defaults filled in: what everything else reads."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Literal, TypeAlias

import attrs

from vrpbtw.model.amounts import UNNAMED, Amount, NamedAmounts, by_dimension
from vrpbtw.model.checks import Id
from vrpbtw.model.errors import ModelError, did_you_mean, listed, shown
from vrpbtw.model.fleet import Lock, VehicleType
from vrpbtw.model.limits import MAX_LOAD_DIMENSIONS
from vrpbtw.model.sites import Depot, Site, Stop
from vrpbtw.model.times import TimeUnit, Window
from vrpbtw.model.travel.base import Legs, Travel
from vrpbtw.model.travel.euclidean import Euclidean

Precedence: TypeAlias = Literal["strict", "mixed"]


@attrs.frozen(kw_only=True)
class Statement:
    """A problem just as the user stated it."""

    name: str
    precedence: Precedence
    backhaul_only_routes: bool
    time_unit: TimeUnit | None
    depots: tuple[Depot, ...]
    stops: tuple[Stop, ...]
    vehicles: tuple[VehicleType, ...]
    locks: tuple[Lock, ...]
    travel: Travel | None


@attrs.frozen(kw_only=True, eq=False)
class Vehicle:
    """A vehicle type with its depots, hours and travel looked up."""

    type: VehicleType
    start: int
    """Site of the start depot."""
    end: int | None
    """Site of the end depot; None on an open route."""
    leaving: Window
    """When it may leave. The pair is reversed if its shift and its depot's hours never meet."""
    ending: Window
    """When its route may end; an early vehicle waits for the end depot to open."""
    capacity: tuple[float, ...]
    legs: Legs

    def may_serve(self, stop: Stop) -> bool:
        allowed = stop.vehicles is None or self.type.name in stop.vehicles
        return allowed and stop.skills <= self.type.skills


class Snapshot:
    """Sites are numbered with the stops first, so a stop's site is its place in `stops`."""

    def __init__(self, statement: Statement) -> None:
        _check_references(statement)
        self.statement = statement
        self.stops = statement.stops
        self.time_unit = statement.time_unit
        self.sites: tuple[Site, ...] = statement.stops + statement.depots
        self.site_of: dict[Id, int] = {site.id: index for index, site in enumerate(self.sites)}
        self.dimensions = _load_dimensions(statement)
        self.demands = [self._in_dimensions(stop.demand, 0.0) for stop in self.stops]
        legs_of: dict[int, Legs] = {}
        default = statement.travel or Euclidean()
        self.vehicles: dict[Id, Vehicle] = {}
        for vehicle in statement.vehicles:
            travel = vehicle.travel or default
            if id(travel) not in legs_of:
                legs_of[id(travel)] = travel._bind(self.sites, self.time_unit)
            self.vehicles[vehicle.name] = self._resolve(vehicle, legs_of[id(travel)])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self.statement == other.statement

    def __hash__(self) -> int:
        return hash((self.statement.name, len(self.sites)))

    def __reduce__(self) -> tuple[type["Snapshot"], tuple[Statement]]:
        return Snapshot, (self.statement,)

    def stop_index(self, id: object) -> int | None:
        """The place of a stop in `stops`; None for a depot or an unknown id."""
        site = self.site_of.get(id) if isinstance(id, str | int) else None
        return site if site is not None and site < len(self.stops) else None

    def as_amount(self, load: tuple[float, ...]) -> Amount:
        """A load in the form that the user gave demands in."""
        if self.dimensions == (UNNAMED,):
            return load[0]
        return NamedAmounts(dict(zip(self.dimensions, load, strict=True)))

    def _in_dimensions(self, amount: Amount | None, default: float) -> tuple[float, ...]:
        given = {} if amount is None else by_dimension(amount)
        return tuple(given.get(dimension, default) for dimension in self.dimensions)

    def _resolve(self, vehicle: VehicleType, legs: Legs) -> Vehicle:
        depots = {depot.id: depot for depot in self.statement.depots}
        if vehicle.start is None and len(depots) > 1:
            raise ModelError(f"{vehicle}: there are several depots; give start= {listed(depots)}")
        for role, id in (("start", vehicle.start), ("end", vehicle.end)):
            if id is not None and id not in depots:
                raise ModelError(
                    f"{vehicle}: {role} {shown(id)} is not a depot{did_you_mean(id, depots)}; "
                    f"add it with add_depot, or give one of {listed(depots)}"
                )
        start = self.statement.depots[0] if vehicle.start is None else depots[vehicle.start]
        end = start if vehicle.end is None else depots[vehicle.end]
        begins, finishes = vehicle.shift
        end_hours = (0.0, math.inf) if vehicle.open_route else end.window
        return Vehicle(
            type=vehicle,
            start=self.site_of[start.id],
            end=None if vehicle.open_route else self.site_of[end.id],
            leaving=(max(begins, start.window[0]), min(finishes, start.window[1])),
            ending=(end_hours[0], min(finishes, end_hours[1])),
            capacity=self._in_dimensions(vehicle.capacity, math.inf),
            legs=legs,
        )


def _check_references(statement: Statement) -> None:
    if not statement.depots:
        raise ModelError("the problem has no depot; add one with add_depot")
    if not statement.vehicles:
        raise ModelError("the problem has no vehicles; add some with add_vehicles")
    types = {vehicle.name: vehicle for vehicle in statement.vehicles}
    named = [(stop, name) for stop in statement.stops for name in stop.vehicles or ()]
    for culprit, name in [*named, *(("lock", lock.vehicle) for lock in statement.locks)]:
        if name not in types:
            raise ModelError(
                f"{culprit}: there is no vehicle type {shown(name)}{did_you_mean(name, types)}; "
                f"add it with add_vehicles, or give one of {listed(types)}"
            )
    stop_ids = {stop.id for stop in statement.stops}
    for lock in statement.locks:
        for id in lock.stops:
            if id not in stop_ids:
                raise ModelError(
                    f"lock on {shown(lock.vehicle)}: {shown(id)} is not a stop"
                    f"{did_you_mean(id, stop_ids)}; list stops only, without depots"
                )
    for name, locks in Counter(lock.vehicle for lock in statement.locks).items():
        count = types[name].count
        if count is not None and locks > count:
            raise ModelError(
                f"{types[name]} has {count} vehicles but {locks} locks; "
                "each lock takes a vehicle, so drop a lock or raise the count"
            )


def _load_dimensions(statement: Statement) -> tuple[str, ...]:
    """The dimensions of all amounts, once each vehicle is seen to limit those that stops use."""
    user_of: dict[str, Stop] = {}
    for stop in statement.stops:
        for dimension, amount in by_dimension(stop.demand).items():
            if amount > 0:
                user_of.setdefault(dimension, stop)
    if UNNAMED in user_of and len(user_of) > 1:
        named = next(stop for dimension, stop in user_of.items() if dimension != UNNAMED)
        raise ModelError(
            f"{user_of[UNNAMED]} gives its demand as a plain number, but {named} names its "
            f"dimensions, {named.demand}; name them everywhere"
        )
    for vehicle in statement.vehicles:
        for dimension, stop in user_of.items():
            if vehicle.capacity is not None and dimension not in by_dimension(vehicle.capacity):
                lacks = f"has no {shown(dimension)}" if dimension else "names its dimensions"
                raise ModelError(
                    f"{vehicle}: capacity {vehicle.capacity} {lacks}, but {stop} has the demand "
                    f"{stop.demand}; give both in the same dimensions (math.inf for no limit)"
                )
    amounts = [vehicle.capacity for vehicle in statement.vehicles]
    amounts += [stop.demand for stop in statement.stops]
    names = {name: None for amount in amounts if isinstance(amount, Mapping) for name in amount}
    if len(names) > MAX_LOAD_DIMENSIONS:
        raise ModelError(
            f"the problem has {len(names)} load dimensions, over the limit of "
            f"{MAX_LOAD_DIMENSIONS}; keep only those that can fill a vehicle"
        )
    return tuple(names) if names and UNNAMED not in user_of else (UNNAMED,)
