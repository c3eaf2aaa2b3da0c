"""A plan as someone gave it, before anything in it is believed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.basics.json_values import Json
from vrpbtw.model.routes import Route, calls_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.stated import StatedPlan, StatedRoute

RoutesLike: TypeAlias = (
    Iterable[Sequence[Id] | tuple[Id, Sequence[Id]] | Route]
    | Mapping[Any, Sequence[Id] | Sequence[Sequence[Id]]]
)


@attrs.frozen(kw_only=True)
class DraftRoute:
    name: Id
    stops: tuple[Id, ...]
    """A depot is a reload. It may hold anything: unknown ids, repeats."""
    vehicle: Id | None = None
    """The vehicle type, if the plan names it."""
    start_depot: Id | None = None
    end_depot: Id | None = None
    stated: StatedRoute = attrs.field(factory=StatedRoute)
    is_beyond_fleet: bool = False
    """With `by_vehicle`: its list comes after the last vehicle's."""


@attrs.frozen
class Draft:
    routes: tuple[DraftRoute, ...]
    stated: StatedPlan = attrs.field(factory=StatedPlan)
    saved: Json | None = attrs.field(default=None, eq=False, repr=False)
    """The record that a saved solution holds, which only `as_of` reads."""

    @property
    def is_plain(self) -> bool:
        """Whether it is only lists of ids, and no file or reply that says more."""
        return self.stated == StatedPlan()


def draft_route(
    snapshot: Snapshot, name: Id, ids: Iterable[object], vehicle: Id | None = None
) -> DraftRoute:
    """A route from ids that may have a depot at either end, as OR-Tools users hold them."""
    stops = [_as_given(id) for id in ids]

    def depot_at(end: int) -> Id | None:
        return stops.pop(end) if stops and snapshot.is_depot(stops[end]) else None

    start_depot, end_depot = depot_at(0), depot_at(-1)
    if all(map(snapshot.is_depot, stops)):
        stops.clear()
    return DraftRoute(
        name=name, stops=tuple(stops), vehicle=vehicle, start_depot=start_depot, end_depot=end_depot
    )


def as_draft(snapshot: Snapshot, routes: object) -> Draft:
    """Lists of ids, `(vehicle type, ids)` pairs or `Route` records, as a draft."""
    shape = "give [[id, ...], ...] or [(vehicle type, [id, ...]), ...]"
    if isinstance(routes, Mapping):
        routes = [(key if key in snapshot.vehicles else None, ids) for key, ids in routes.items()]
    if not _is_list(routes):
        raise ModelError(f"the routes are {shown(routes)}; {shape}, or use read_solution on a file")
    drafts = []
    for number, route in enumerate(_one_by_one(routes), 1):
        if isinstance(route, Route):
            route = (route.vehicle, calls_of(route))
        elif hasattr(route, "stops") and hasattr(route, "vehicle"):
            route = (route.vehicle, route.stops)
        if not _is_list(route):
            raise ModelError(f"route {number} is {shown(route)}, not a list of ids; {shape}")
        items = list(route)
        if len(items) == 2 and _is_list(items[1]) and not _is_list(items[0]):
            vehicle = None if items[0] is None else _as_given(items[0])
            drafts.append(draft_route(snapshot, number, items[1], vehicle))
        else:
            drafts.append(draft_route(snapshot, number, items))
    return Draft(tuple(drafts))


def _one_by_one(routes: Any) -> Iterator[Any]:
    """A vehicle type may come with a list of its routes, as in `{"van": [[1], [2]]}`."""
    for route in routes:
        match route:
            case [str() | int() as vehicle, [*several]] if several and all(map(_is_list, several)):
                yield from ((vehicle, ids) for ids in several)
            case _:
                yield route


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _as_given(id: object) -> Id:
    """An id as it is; anything else as text, to be reported as unknown."""
    if type(id) is str or type(id) is int:
        return id
    plain = id.item() if isinstance(id, np.generic) else id
    if isinstance(plain, float) and plain.is_integer():
        return int(plain)
    return plain if isinstance(plain, str | int) and not isinstance(plain, bool) else shown(plain)
