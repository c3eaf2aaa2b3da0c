"""Turning an old plan, and the locks, into a plan that the search can start from."""

from collections import Counter

import attrs

from vrpbtw.colony.field import Field
from vrpbtw.colony.tours import Plan
from vrpbtw.model.checks import Id
from vrpbtw.model.errors import ModelError, listed, shown
from vrpbtw.model.fleet import Lock
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.audit import audit
from vrpbtw.plan.draft import Draft
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.route_rules import Fault, route_faults
from vrpbtw.plan.schedule import schedule_route


def repaired(field: Field, draft: Draft) -> Plan:
    """The old routes without what no longer fits, and with the other stops inserted."""
    snapshot = field.packed.snapshot
    locks = snapshot.statement.locks
    lock_from = {lock.stops[0]: lock for lock in locks}
    taken = {*field.impossible, *(id for lock in locks for id in lock.stops)}
    in_use = Counter(lock.vehicle for lock in locks)
    locked_routes = {lock: list(lock.stops) for lock in locks}
    fleet = dict(zip(snapshot.vehicles, field.fleet.tolist(), strict=True))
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
    tours = field.packed.tours(
        [*((lock.vehicle, ids) for lock, ids in locked_routes.items()), *routes]
    )
    return field.completed(tours)


def check_locks(snapshot: Snapshot) -> None:
    """Refuse a lock that breaks a rule which no further stop could mend."""
    for lock in snapshot.statement.locks:
        vehicle = snapshot.vehicles[lock.vehicle]
        # With the way home cut off, whatever is left is beyond mending.
        outbound = attrs.evolve(vehicle, end=None, ending=(0.0, vehicle.ending[1]))
        route = schedule_route(snapshot, outbound, lock.stops, 1)
        for fault in route_faults(snapshot, outbound, route):
            is_mixed = snapshot.statement.precedence == "mixed"
            if not (fault.kind is ViolationKind.BACKHAUL_ONLY and is_mixed):
                raise lock_error(lock, fault)
        if vehicle.ending[0] > vehicle.ending[1] or vehicle.legs.shortcut == (0, 0):
            for fault in lock_faults(snapshot, lock):
                if fault.kind is not ViolationKind.BACKHAUL_ONLY:
                    raise lock_error(lock, fault)


def lock_faults(snapshot: Snapshot, lock: Lock) -> list[Fault]:
    vehicle = snapshot.vehicles[lock.vehicle]
    return list(route_faults(snapshot, vehicle, schedule_route(snapshot, vehicle, lock.stops, 1)))


def lock_error(lock: Lock, fault: Fault) -> ModelError:
    return ModelError(
        f"the lock on {shown(lock.vehicle)} with {listed(lock.stops)} cannot be kept: "
        f"{fault.text}; shorten the lock, or loosen that rule"
    )
