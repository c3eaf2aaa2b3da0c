"""Checking that locks can be kept."""

import attrs

from vrpbtw.model.errors import ModelError, listed, shown
from vrpbtw.model.fleet import Lock
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.route_rules import Fault, route_faults
from vrpbtw.plan.schedule import schedule_route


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
