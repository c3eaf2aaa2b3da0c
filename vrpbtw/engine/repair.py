"""Turning an old plan into a plan that the search can start from."""

from collections import Counter

from vrpbtw.basics.checks import Id
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Plan
from vrpbtw.model.routes import calls_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.audit import audit
from vrpbtw.plan.draft import Draft


def repaired(prepared: Prepared, draft: Draft) -> Plan:
    """The old routes without what no longer fits, and with the other stops inserted."""
    snapshot = prepared.packed.snapshot
    # The stops that a route must begin with, by the first of them.
    heads = {one.fixed[0]: (one.vehicle, one.fixed) for one in snapshot.underway}
    for lock in snapshot.locks:
        fixed = heads.get(lock.stops[0], (None, []))[1]
        heads[lock.stops[0]] = lock.vehicle, [*fixed, *(id for id in lock.stops if id not in fixed)]
    taken = {*prepared.impossible, *(id for _, ids in heads.values() for id in ids)}
    free = Counter(dict(zip(snapshot.vehicles, prepared.fleet.tolist(), strict=False)))
    free.subtract(
        name for name, ids in heads.values() if snapshot.site_of[ids[0]] not in snapshot.done
    )
    routes: list[tuple[Id, list[Id]]] = []
    old_routes = audit(snapshot, draft).routes.values()
    for route in sorted(old_routes, key=lambda route: -len(route.visits)):
        ids = [id for id in calls_of(route) if id in snapshot.site_of]
        name, head = next((heads.pop(id) for id in ids if id in heads), (route.vehicle, []))
        kept, rest = _beginning_with(snapshot, head, ids)
        if not head and (free[name] <= 0 or taken.issuperset(ids)):
            continue
        free[name] -= not head
        for id in rest:
            if snapshot.is_depot(id) or id not in taken:
                kept.append(id)
                taken.add(id)
        routes.append((name, kept))
    return prepared.completed(prepared.packed.tours([*heads.values(), *routes]))


def _beginning_with(snapshot: Snapshot, head: list[Id], ids: list[Id]) -> tuple[list[Id], list[Id]]:
    """The head, with the route's reloads in it if the route does begin so; and the other ids."""
    wanted = [id for id in head if not snapshot.is_depot(id)]
    places = [place for place, id in enumerate(ids) if not snapshot.is_depot(id)][: len(wanted)]
    if wanted and [ids[place] for place in places] == wanted:
        return ids[: places[-1] + 1], ids[places[-1] + 1 :]
    return list(head), ids
