"""A vehicle reloads only where and as often as it may, and only between two stops."""

from collections.abc import Iterator

from vrpbtw.model.errors import listed, shown
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.run import Fault, Run


def reloads(run: Run) -> Iterator[Fault]:
    if not run.reloads:
        return
    terms, used = run.vehicle.type, len(run.route.reloads)
    if used > terms.reloads:
        depot = run.route.reloads[int(terms.reloads)].depot
        allowed = f"may reload at most {_times(terms.reloads)}" if terms.reloads else "may not"
        text = f"it reloads {_times(used)}, at {shown(depot)}, but {terms} {allowed}"
        yield Fault(ViolationKind.RELOAD, depot, used - terms.reloads, text)
    depots = [run.snapshot.sites[site].id for site in run.vehicle.reload_sites]
    for number, reload in enumerate(run.reloads if depots else ()):
        if reload.depot not in depots:
            text = f"it reloads at {shown(reload.depot)}, but {terms} may only at {listed(depots)}"
            yield Fault(ViolationKind.RELOAD, reload.depot, 1, text)
        if not run.trips[number + 1] or (number == 0 and not _has_begun(run)):
            text = f"its reload at {shown(reload.depot)} does not stand between two stops"
            yield Fault(ViolationKind.RELOAD, reload.depot, 1, text)


def _has_begun(run: Run) -> bool:
    """A trip that is under way may have lost all its stops to cancellations."""
    return bool(run.trips[0]) or run.underway is not None


def _times(count: float) -> str:
    return {1: "once", 2: "twice"}.get(int(count), f"{count:g} times")
