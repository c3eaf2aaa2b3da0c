"""Depots and stops."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import attrs

from vrpbtw.model.amounts import Amount, as_amount
from vrpbtw.model.checks import Id, as_choice, as_id, as_ids, as_names, as_number, limit, optional
from vrpbtw.model.errors import ModelError, shown
from vrpbtw.model.info import NO_INFO, as_info
from vrpbtw.model.time_scale import TimeScale
from vrpbtw.model.times import ALWAYS, Window
from vrpbtw.model.tolerance import exceeds

Kind: TypeAlias = Literal["linehaul", "backhaul"]


@attrs.frozen(kw_only=True)
class Site:
    """A place with an id: a depot or a stop.

    Attributes:
        id: The user's own id.
        x: Planar coordinate, if given.
        y: Planar coordinate, if given.
        lat: Latitude in degrees, if given.
        lon: Longitude in degrees, if given.
        node: Node of a road graph, or row of a matrix, if given.
        info: The user's own fields.
    """

    id: Id
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    node: Hashable | None = None
    info: Mapping[str, Any] = NO_INFO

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
        pickup: What a linehaul hands back in the same visit.
        release: When a linehaul's goods are ready at the depot, if given.
        setup: Work before service, unless the vehicle comes from the same place.
        late_cost: The cost of each time unit after the last window; None if that is forbidden.
        max_late: The most time after the last window, or None for any.
    """

    kind: Kind
    demand: Amount = 0.0
    windows: tuple[Window, ...] = (ALWAYS,)
    service: float = 0.0
    penalty: float | None = None
    skills: frozenset[str] = frozenset()
    vehicles: frozenset[Id] | None = None
    pickup: Amount = 0.0
    release: float | None = None
    setup: float = 0.0
    late_cost: float | None = None
    max_late: float | None = None

    @property
    def latest_start(self) -> float:
        """The last window's close, plus the lateness that is allowed."""
        closes = self.windows[-1][1]
        if self.late_cost is None:
            return closes
        return math.inf if self.max_late is None else closes + self.max_late


def service_start(windows: Sequence[Window], arrival: float) -> float:
    """When service starts. A vehicle that comes after the last window serves at once, late."""
    for opens, closes in windows:
        if arrival <= closes or not exceeds(arrival, closes):
            return max(arrival, opens)
    return max(arrival, windows[-1][0])


class Place(TypedDict, total=False):
    x: float
    y: float
    lat: float
    lon: float
    node: Hashable


def _as_place(who: str, given: Mapping[str, Any]) -> Place:
    x, y, lat, lon, node = map(given.get, ("x", "y", "lat", "lon", "node"))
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


def as_depot(given: Mapping[str, Any], scale: TimeScale) -> Depot:
    """From the arguments of `add_depot`."""
    id = as_id(given["id"], "the depot id")
    who = f"depot {shown(id)}"
    return Depot(
        id=id,
        window=scale.window(given["window"], f"{who}: window"),
        info=as_info(given["info"], f"{who}: info"),
        **_as_place(who, given),
    )


def as_stop(kind: Kind, given: Mapping[str, Any], scale: TimeScale) -> Stop:
    """From the arguments of `add_linehaul` or `add_backhaul`."""
    id = as_id(given["id"], "the stop id")
    who = f"stop {shown(id)}"
    allowed = optional(as_ids, given.get("vehicles"), f"{who}: the vehicle type")
    if given.get("max_late") is not None and given.get("late_cost") is None:
        raise ModelError(
            f"{who}: without late_cost the window is hard, so max_late would do nothing; "
            "give late_cost too, which may be 0"
        )
    return Stop(
        id=id,
        kind=kind,
        demand=as_amount(given.get("demand", 0), f"{who}: demand"),
        windows=scale.windows(given.get("window"), f"{who}: window"),
        service=scale.duration(given.get("service", 0), f"{who}: service"),
        penalty=optional(as_number, given.get("penalty"), f"{who}: penalty"),
        skills=as_names(given.get("skills"), f"{who}: skills"),
        vehicles=None if allowed is None else frozenset(allowed),
        pickup=as_amount(given.get("pickup", 0), f"{who}: pickup"),
        release=optional(scale.moment, given.get("release"), f"{who}: release"),
        setup=scale.duration(given.get("setup", 0), f"{who}: setup"),
        late_cost=optional(as_number, given.get("late_cost"), f"{who}: late_cost"),
        max_late=limit(scale.duration, given.get("max_late"), f"{who}: max_late"),
        info=as_info(given.get("info"), f"{who}: info"),
        **_as_place(who, given),
    )


def stop_terms(kind: Kind) -> list[str]:
    """What the builder takes for such a stop, beside its id."""
    others = ("id", "kind") if kind == "linehaul" else ("id", "kind", "pickup", "release")
    names = (name for name in attrs.fields_dict(Stop) if name not in others)
    return ["window" if name == "windows" else name for name in names]


def changed_stop(stop: Stop, changes: Mapping[str, Any], scale: TimeScale) -> Stop:
    terms = stop_terms(stop.kind)
    for name in changes:
        as_choice(name, terms, f"{stop}: the term to change")
    given = {name: getattr(stop, "windows" if name == "window" else name) for name in terms}
    return as_stop(stop.kind, {"id": stop.id, **given, **changes}, scale)
