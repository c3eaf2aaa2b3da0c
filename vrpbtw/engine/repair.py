"""Turning an old plan into a plan that the search can start from."""

from collections import Counter

from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Plan
from vrpbtw.model.checks import Id
from vrpbtw.plan.audit import audit
from vrpbtw.plan.draft import Draft


def repaired(prepared: Prepared, draft: Draft) -> Plan:
    """The old routes without what no longer fits, and with the other stops inserted."""
    snapshot = prepared.packed.snapshot
    locks = snapshot.statement.locks
    lock_from = {lock.stops[0]: lock for lock in locks}
    taken = {*prepared.impossible, *(id for lock in locks for id in lock.stops)}
    in_use = Counter(lock.vehicle for lock in locks)
    locked_routes = {lock: list(lock.stops) for lock in locks}
    fleet = dict(zip(snapshot.vehicles, prepared.fleet.tolist(), strict=True))
    routes: list[tuple[Id, list[Id]]] = []
    for route in sorted(
        audit(snapshot, draft).routes.values(), key=lambda route: -len(route.visits)
    ):
        ids = list(dict.fromkeys(visit.stop for visit in route.visits))
        loose = [id for id in ids if id not in taken]
        lock = next((lock_from.pop(id) for id in ids if id in lock_from), None)
        if lock is not None:
            locked_routes[lock] += loose
        elif loose and in_use[route.vehicle] < fleet[route.vehicle]:
            in_use[route.vehicle] += 1
            routes.append((route.vehicle, loose))
        else:
            continue
        taken.update(loose)
    tours = prepared.packed.tours(
        [*((lock.vehicle, ids) for lock, ids in locked_routes.items()), *routes]
    )
    return prepared.completed(tours)
