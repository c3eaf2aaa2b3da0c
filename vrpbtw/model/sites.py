"""Depots and stops."""

from collections.abc import Hashable
from typing import Literal, TypedDict

import attrs

from vrpbtw.model.amounts import Amount, as_amount
from vrpbtw.model.checks import Id, as_id, as_ids, as_names, as_number, optional
from vrpbtw.model.errors import ModelError, shown
from vrpbtw.model.times import ALWAYS, TimeUnit, Window, as_time, as_windows


@attrs.frozen(kw_only=True)
class Site:
    """A place with an id: a depot or a stop.

    Attributes:
        id: The user's own id.
        x: Planar coordinate, if given.
        y: Planar coordinate, if given.
        lat: Latitude in degrees, if given.
        lon: Longitude in degrees, if given.
        node: Node of a road graph, if given.
    """

    id: Id
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    node: Hashable | None = None

    def __str__(self) -> str:
        return f"{type(self).__name__.lower()} {shown(self.id)}"


@attrs.frozen(kw_only=True)
class Depot(Site):
    """Where routes start and end.

    Attributes:
        window: Bounds on leaving and on returning; `(0, inf)` if there are none.
    """

    window: Window = ALWAYS


@attrs.frozen(kw_only=True)
class Stop(Site):
    """A delivery (linehaul) or a collection (backhaul).

    Attributes:
        kind: `"linehaul"` or `"backhaul"`.
        demand: A number, or a mapping of named dimensions.
        windows: Sorted `(open, close)` pairs; service starts within one of them.
        service: How long the vehicle stays once service starts.
        penalty: The cost of skipping the stop, or None if it is required.
        skills: What a vehicle must have to serve the stop.
        vehicles: The vehicle types that may serve it, or None for all.
    """

    kind: Literal["linehaul", "backhaul"]
    demand: Amount = 0.0
    windows: tuple[Window, ...] = (ALWAYS,)
    service: float = 0.0
    penalty: float | None = None
    skills: frozenset[str] = frozenset()
    vehicles: frozenset[Id] | None = None


class Place(TypedDict, total=False):
    x: float
    y: float
    lat: float
    lon: float
    node: Hashable


def as_place(who: str, x: object, y: object, lat: object, lon: object, node: object) -> Place:
    for names, first, second in (("x and y", x, y), ("lat and lon", lat, lon)):
        if (first is None) != (second is None):
            raise ModelError(f"{who}: only one of {names} is given; give both or neither")
    if x is not None and lat is not None:
        raise ModelError(f"{who}: both x, y and lat, lon are given; give one pair")
    place = Place()
    if x is not None:
        place["x"] = as_number(x, f"{who}: x", signed=True)
        place["y"] = as_number(y, f"{who}: y", signed=True)
    if lat is not None:
        place["lat"] = as_number(lat, f"{who}: lat", signed=True)
        place["lon"] = as_number(lon, f"{who}: lon", signed=True)
        if abs(place["lat"]) > 90 or abs(place["lon"]) > 180:
            swapped = abs(place["lon"]) <= 90 and abs(place["lat"]) <= 180
            remedy = "lat and lon look swapped" if swapped else "for planar coordinates use x and y"
            raise ModelError(
                f"{who}: lat={lat}, lon={lon} is not on the globe (lat is within ±90, "
                f"lon within ±180); {remedy}"
            )
    if node is not None:
        try:
            hash(node)
        except TypeError:
            raise ModelError(f"{who}: node {shown(node)} is no graph node; give its key") from None
        place["node"] = node
    return place


def as_stop(
    kind: Literal["linehaul", "backhaul"],
    id: object,
    place: tuple[object, object, object, object, object],
    unit: TimeUnit | None,
    demand: object,
    window: object,
    service: object,
    penalty: object,
    skills: object,
    vehicles: object,
) -> Stop:
    checked_id = as_id(id, "the stop id")
    who = f"stop {shown(checked_id)}"
    allowed = optional(as_ids, vehicles, f"{who}: the vehicle type")
    return Stop(
        id=checked_id,
        kind=kind,
        demand=as_amount(demand, f"{who}: demand"),
        windows=as_windows(window, unit, f"{who}: window"),
        service=as_time(service, unit, f"{who}: service"),
        penalty=optional(as_number, penalty, f"{who}: penalty"),
        skills=as_names(skills, f"{who}: skills"),
        vehicles=None if allowed is None else frozenset(allowed),
        **as_place(who, *place),
    )
