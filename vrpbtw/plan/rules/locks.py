"""For each lock, a route of its vehicle type begins with its stops."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import listed, shown
from vrpbtw.model.fleet import Lock
from vrpbtw.model.routes import Route
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.report import Violation, ViolationKind


def broken_locks(
    snapshot: Snapshot, routes: Mapping[int, Route], locks: Sequence[Lock]
) -> Iterator[Violation]:
    # A stop that was cancelled once it was done has left its lock, but not its route.
    listed_on = {
        index: tuple(id for id in route.stops if id not in snapshot.cancelled)
        for index, route in (routes.items() if locks else ())
    }
    beginning_with = defaultdict(list)
    for at, ids in listed_on.items():
        beginning_with[routes[at].vehicle, ids[:1]].append(at)

    def out_of_place(lock: Lock, index: int | None) -> tuple[int | None, list[Id]]:
        stops = () if index is None else listed_on[index]
        is_freed = index is not None and routes[index].broken_down
        wanted = lock.stops[: len(stops) if is_freed else None]
        return index, [id for at, id in enumerate(wanted) if stops[at : at + 1] != (id,)]

    for lock in locks:
        # Several routes may begin with a stop that has failed.
        found = [out_of_place(lock, at) for at in beginning_with[lock.vehicle, lock.stops[:1]]]
        index, astray = min(found or [out_of_place(lock, None)], key=lambda pair: len(pair[1]))
        if astray:
            yield Violation(
                kind=ViolationKind.LOCK,
                route=index,
                stop=astray[0],
                amount=float(len(astray)),
                cause=_intruder(lock, routes.values()),
                message=(
                    f"a vehicle of type {shown(lock.vehicle)} is locked to begin with "
                    f"{listed(lock.stops)}, but none does"
                ),
            )


def _intruder(lock: Lock, routes: Iterable[Route]) -> Id | None:
    """The one planned stop that stands before or among the locked ones."""
    size = len(lock.stops)
    for route in (route for route in routes if route.vehicle == lock.vehicle):
        extra = [visit for visit in route.visits[: size + 1] if visit.stop not in lock.stops]
        rest = tuple(id for id in route.stops[: size + 1] if id in lock.stops)
        if rest == lock.stops and len(extra) == 1 and extra[0].state == "planned":
            return extra[0].stop
    return None
