"""Checking that locks can be kept."""

from collections.abc import Iterator

import attrs

from vrpbtw.model.errors import ModelError, listed, shown
from vrpbtw.model.fleet import Lock
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.route_rules import Fault, route_faults
from vrpbtw.plan.schedule import schedule_route


def checked_locks(snapshot: Snapshot) -> dict[Lock, list[Fault]]:
    """The rules that each lock breaks as a route of its own, which further stops may yet mend.

    A lock that is beyond mending is refused.
    """
    faults = {}
    for lock in snapshot.statement.locks:
        vehicle = snapshot.vehicles[lock.vehicle]
        faults[lock] = _faults(snapshot, vehicle, lock)
        if faults[lock]:
            for fault in _beyond_mending(snapshot, vehicle, lock, faults[lock]):
                raise lock_error(lock, fault)
    return faults


def _beyond_mending(
    snapshot: Snapshot, vehicle: Vehicle, lock: Lock, faults: list[Fault]
) -> Iterator[Fault]:
    is_mixed = snapshot.statement.precedence == "mixed"
    # No further stop changes what comes before the way home.
    outbound = attrs.evolve(vehicle, end=None, ending=(0.0, vehicle.ending[1]))
    for fault in _faults(snapshot, outbound, lock):
        if not (fault.kind is ViolationKind.BACKHAUL_ONLY and is_mixed):
            yield fault
    if vehicle.ending[0] > vehicle.ending[1] or vehicle.legs.shortcut == (0, 0):
        yield from (fault for fault in faults if fault.kind is not ViolationKind.BACKHAUL_ONLY)


def _faults(snapshot: Snapshot, vehicle: Vehicle, lock: Lock) -> list[Fault]:
    return list(route_faults(snapshot, vehicle, schedule_route(snapshot, vehicle, lock.stops, 1)))


def lock_error(lock: Lock, fault: Fault) -> ModelError:
    return ModelError(
        f"the lock on {shown(lock.vehicle)} with {listed(lock.stops)} cannot be kept: "
        f"{fault.text}; shorten the lock, or loosen that rule"
    )
