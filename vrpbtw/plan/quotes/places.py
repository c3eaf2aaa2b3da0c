"""The places on one route where a stop, or a shipment, may fit."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from vrpbtw.model.past.underway import Underway
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.plan.quotes.bounds import END, SLACK, START, Bounds, Stretch, joined
from vrpbtw.plan.timing.loads import Load, loads_of


class Place(NamedTuple):
    """Each part goes in before the call at its index. Only a shipment has a second."""

    first: tuple[int, ...]
    at: int
    second: tuple[int, ...]
    until: int
    whole: Stretch
    earliest: float
    latest: float
    """No new visit can start outside these times."""

    def among(self, sites: Sequence[int]) -> list[int]:
        at, until = self.at, self.until
        return [*sites[:at], *self.first, *sites[at:until], *self.second, *sites[until:]]


class Places:
    """`sites` are a route's planned calls. `new` is a stop, or a collection and its delivery."""

    def __init__(
        self,
        snapshot: Snapshot,
        vehicle: Vehicle,
        underway: Underway | None,
        sites: Sequence[int],
        new: Sequence[int],
    ) -> None:
        self._snapshot, self._vehicle, self._underway = snapshot, vehicle, underway
        self.sites, self._new, self.bounds = sites, new, Bounds(snapshot, vehicle, underway)
        self._path = [START, *sites, END]
        self._reloads = [at for at, site in enumerate(sites) if site >= len(snapshot.stops)]

    def __iter__(self) -> Iterator[Place]:
        """A vehicle that may reload once more may do so just before or just after the new calls."""
        vehicle, underway, bounds = self._vehicle, self._underway, self.bounds
        used = len(self._reloads) + (len(underway.past.reloads) if underway else 0)
        depots = vehicle.reload_sites if used < vehicle.type.reloads else ()
        is_open = self._open_gaps()
        if not depots and not any(is_open):
            return
        calls = [bounds.call(*pair) for pair in pairwise(self._path)]
        self._heads = list(accumulate(calls[:-1], joined, initial=bounds.origin))
        # From leaving each call, and then from leaving the end.
        nothing = Stretch(0.0, 0.0, 0.0, 0.0, 0.0, math.inf)
        tails = accumulate(calls[:0:-1], lambda tail, call: joined(call, tail), initial=nothing)
        self._tails = list(tails)[::-1]
        needs_reload = underway and self._snapshot.needs_loading(self._new[0])
        first_free = [*self._reloads, len(self.sites)][0] + 1 if needs_reload else 0
        for at in range(len(self._heads)):
            if is_open[at] and at >= first_free:
                yield from self._from(at, (), (), is_open)
            for depot in depots:
                yield from self._from(at, (depot,), ())
                yield from self._from(at, (), (depot,)) if at >= first_free else ()

    def is_overloaded(self, sites: Sequence[int]) -> bool:
        loads = loads_of(self._snapshot, sites, self._underway)[bool(self._underway) :]
        peaks = zip(map(max, zip(*loads, strict=True)), self._vehicle.capacity, strict=True)
        return any(peak > room * SLACK for peak, room in peaks)

    def _from(
        self, at: int, before: tuple[int, ...], after: tuple[int, ...], is_open: Sequence[bool] = ()
    ) -> Iterator[Place]:
        """The places with the first new stop in this gap."""
        path, call, new, head = self._path, self.bounds.call, self._new, self._heads[at]
        first, second = (*before, new[0]), (*new[1:], *after)
        so_far, here = self._through(head, path[at], first), new[0]
        for until in range(at, len(path) - 1):
            if so_far.cost == math.inf or (is_open and not is_open[until]):
                return
            there, tail = path[until + 1], self._tails[until]
            whole = joined(self._through(so_far, here, (*second, there)), tail)
            if whole.cost < math.inf:
                yield Place(first, at, second, until, whole, head.done, tail.latest)
            if len(new) == 1 or until in self._reloads:
                return
            so_far, here = joined(so_far, call(here, there)), there

    def _through(self, stretch: Stretch, here: int, sites: Sequence[int]) -> Stretch:
        for there in sites:
            if stretch.cost == math.inf:
                break
            stretch, here = joined(stretch, self.bounds.call(here, there)), there
        return stretch

    def _open_gaps(self) -> list[bool]:
        """Whether the load and `keep_apart` allow the new goods there, with no further reload."""
        snapshot, site, sites = self._snapshot, self._new[0], self.sites
        stop, loads = snapshot.stops[site], loads_of(snapshot, sites, self._underway)
        is_collected = stop.kind == "backhaul"
        brought = snapshot.demands[site] if snapshot.needs_loading(site) else ()
        taken = snapshot.demands[site] if is_collected else snapshot.pickups[site]
        if site in snapshot.carriers:
            return [True] * len(loads)
        is_open: list[bool] = []
        for first, last in pairwise([-1, *self._reloads, len(sites)]):
            trip = loads[first + 1 : last + 1]
            before, after = self._has_room(trip, brought), self._has_room(trip, taken)
            if len(self._new) == 1:
                after = list(accumulate(after[::-1], min))[::-1]
            is_apart = self._is_apart(sites[first + 1 : last])
            is_open += (
                is_apart and a and b for a, b in zip(accumulate(before, min), after, strict=True)
            )
        return is_open

    def _has_room(self, loads: Sequence[Load], goods: Load) -> list[bool]:
        fits = [True] * len(loads)
        for at, (size, room) in enumerate(zip(goods, self._vehicle.capacity, strict=False)):
            if size:
                most = room * SLACK - size
                fits = [fit and load[at] <= most for fit, load in zip(fits, loads, strict=True)]
        return fits

    def _is_apart(self, trip: Sequence[int]) -> bool:
        snapshot = self._snapshot
        relations, related = snapshot.statement.keep_apart, snapshot.related["keep_apart"]

        def sides(sites: Sequence[int]) -> Iterator[tuple[int, bool]]:
            for site in sites:
                for number, place in related.get(snapshot.stops[site].id, ()):
                    yield number, place < len(relations[number].stops)

        foes = {(number, not side) for number, side in sides(self._new)}
        return not foes or foes.isdisjoint(sides(trip))
