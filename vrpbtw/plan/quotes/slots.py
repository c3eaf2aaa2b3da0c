"""A stop, as it would be if its visit were promised for a slot."""

import math

import attrs

from vrpbtw.basics.times import Window
from vrpbtw.model.sites import Stop, lateness_cost, may_be_late
from vrpbtw.model.snapshot import Snapshot


def within(stop: Stop, slot: Window) -> tuple[Stop, float] | None:
    """With the cost of the lateness before the slot opens. None if the stop's windows miss it."""
    begins, ends = slot[0], min(slot[1], stop.latest_start)
    cut = ((max(opens, begins), min(closes, ends)) for opens, closes in stop.windows)
    windows, due = tuple(one for one in cut if one[0] <= one[1]), stop.windows[-1][1]
    if due < begins <= ends:
        windows = ((begins, begins),)
    if not windows:
        return None
    max_late = max(ends - max(due, begins), 0.0) if may_be_late(stop) else None
    narrowed = attrs.evolve(stop, windows=windows, max_late=None if ends == math.inf else max_late)
    return narrowed, lateness_cost(stop, max(begins - due, 0.0))


def with_stop(snapshot: Snapshot, stop: Stop) -> Snapshot:
    """The same problem, but for one stop's windows. A new snapshot would look up all its travel."""
    other, site = object.__new__(Snapshot), snapshot.site_of[stop.id]
    vars(other).update(vars(snapshot))
    other.stops = (*snapshot.stops[:site], stop, *snapshot.stops[site + 1 :])
    other.sites = other.stops + snapshot.statement.depots
    stated = other.stops[: len(snapshot.statement.stops)]
    other.statement = attrs.evolve(snapshot.statement, stops=stated)
    return other
