"""PyVRP's `Result` and `Solution`, known by their shape so that PyVRP need not be installed.

They hold only positions. Its clients, shipments, depots and vehicle types must have been added in
the order of the problem's own, as `pyvrp.read` does for a VRPLIB file.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from vrpbtw.basics.checks import Id
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, draft_route
from vrpbtw.plan.stated import Convention, Figure, StatedPlan


def is_pyvrp_plan(plan: object) -> bool:
    return hasattr(getattr(plan, "best", plan), "time_warp") and hasattr(plan, "is_feasible")


def read_pyvrp(plan: Any, snapshot: Snapshot) -> Draft:
    solution = getattr(plan, "best", plan)
    types, ids = list(snapshot.vehicles), _Positions(snapshot)
    routes = tuple(
        draft_route(snapshot, name, ids.along(route), _at(types, route.vehicle_type(), "type"))
        for name, route in enumerate(solution.routes(), 1)
    )
    distance = Figure(float(solution.distance()), 1.0)
    return Draft(routes, StatedPlan(convention=Convention.PYVRP, distance=distance))


class _Positions:
    def __init__(self, snapshot: Snapshot) -> None:
        statement = snapshot.statement
        self._ids: dict[str, list[Id]] = {
            "depot": [depot.id for depot in statement.depots],
            "client": [s.id for at, s in enumerate(snapshot.stops) if at not in snapshot.partner],
            "pickup": [shipment.collect_at for shipment in statement.shipments],
            "delivery": [shipment.deliver_at for shipment in statement.shipments],
        }

    def along(self, route: Any) -> Iterator[Id]:
        """A route's ids, with its depots at the ends and at each reload."""
        if hasattr(route, "visits"):
            yield from self._along_trips(route)
            return
        for activity in route:
            kind = activity.type.name.lower()
            yield _at(self._ids.get(kind, []), activity.idx, kind)

    def _along_trips(self, route: Any) -> Iterator[Id]:
        """Before release 0.14, depots and clients were numbered together as locations."""
        locations = self._ids["depot"] + self._ids["client"]
        for trip in route.trips() if hasattr(route, "trips") else [route]:
            for location in (trip.start_depot(), *trip.visits()):
                yield _at(locations, location, "location")
        yield _at(locations, route.end_depot(), "location")


def _at(ids: Sequence[Id], position: int, kind: str) -> Id:
    """The id, or a name that the report will call unknown."""
    return ids[position] if position < len(ids) else f"PyVRP's {kind} {position}"
