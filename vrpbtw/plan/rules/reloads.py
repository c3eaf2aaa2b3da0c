"""A vehicle reloads only where and as often as it may, and only between two stops."""

from collections.abc import Iterator
from typing import Final

from vrpbtw.basics.errors import listed, shown
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute

_ENDS: Final = "; list the depot at most once at each end of a route"


def reloads(scheduled: ScheduledRoute) -> Iterator[Fault]:
    if not scheduled.reloads:
        return
    terms, used = scheduled.vehicle.type, len(scheduled.route.reloads)
    if used > terms.reloads:
        depot = scheduled.route.reloads[int(terms.reloads)].depot
        allowed = f"may reload at most {_times(terms.reloads)}" if terms.reloads else "may not"
        text = f"it reloads {_times(used)}, at {shown(depot)}, but {terms} {allowed}"
        text += _ENDS * (not all(scheduled.trips))
        yield Fault(ViolationKind.RELOAD, depot, used - terms.reloads, text)
    depots = [scheduled.snapshot.sites[site].id for site in scheduled.vehicle.reload_sites]
    for number, reload in enumerate(scheduled.reloads if depots else ()):
        if reload.depot not in depots:
            text = f"it reloads at {shown(reload.depot)}, but {terms} may only at {listed(depots)}"
            yield Fault(ViolationKind.RELOAD, reload.depot, 1, text)
        if not scheduled.trips[number + 1] or (number == 0 and not _has_begun(scheduled)):
            text = f"its reload at {shown(reload.depot)} does not stand between two stops{_ENDS}"
            yield Fault(ViolationKind.RELOAD, reload.depot, 1, text)


def _has_begun(scheduled: ScheduledRoute) -> bool:
    """A trip that is under way may have lost all its stops to cancellations."""
    return bool(scheduled.trips[0]) or scheduled.underway is not None


def _times(count: float) -> str:
    return {1: "once", 2: "twice"}.get(int(count), f"{count:g} times")
