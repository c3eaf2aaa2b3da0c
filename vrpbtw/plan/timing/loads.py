"""What is on board along a route. Only sums, so that an empty vehicle holds exactly 0."""

import math
from collections.abc import Iterable, Sequence
from operator import add
from typing import TypeAlias

from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.past.underway import Underway
from vrpbtw.model.snapshot import Snapshot

Load: TypeAlias = tuple[float, ...]


def loads_of(snapshot: Snapshot, sites: Sequence[int], underway: Underway | None) -> list[Load]:
    """The load at the start, and after each stop or reload."""
    trips: list[list[int]] = [[]]
    for site in sites:
        if site < len(snapshot.stops):
            trips[-1].append(site)
        else:
            trips.append([])
    loads = _trip_loads(snapshot, trips[0], underway)
    for trip in trips[1:]:
        loads += _trip_loads(snapshot, trip, None)
    return loads


def _trip_loads(snapshot: Snapshot, trip: list[int], underway: Underway | None) -> list[Load]:
    stops, demands, partner = snapshot.stops, snapshot.demands, snapshot.partner
    to_deliver = [(0.0,) * len(snapshot.dimensions)]
    for stop in reversed(trip):
        if underway is None:
            is_loaded = stops[stop].kind == "linehaul" and stop not in partner
        else:
            is_loaded = stop in underway.on_board
        to_deliver.append(_plus(to_deliver[-1], demands[stop]) if is_loaded else to_deliver[-1])
    kept = [to_deliver[0] if underway is None else _undelivered(underway.load, to_deliver[-1])]
    for stop in trip:
        if stops[stop].kind == "backhaul" and stop not in partner:
            kept.append(_plus(kept[-1], demands[stop]))
        else:
            kept.append(_plus(kept[-1], snapshot.pickups[stop]) if stops[stop].pickup else kept[-1])
    loads = to_deliver[::-1]
    if any(kept[-1]):
        loads = list(map(_plus, loads, kept))
    if partner:
        loads[1:] = map(_plus, loads[1:], _shipped(snapshot, trip))
    return loads


def _shipped(snapshot: Snapshot, trip: list[int]) -> Iterable[Load]:
    riding: dict[int, Load] = {}
    for stop in trip:
        if stop in snapshot.partner and snapshot.stops[stop].kind == "backhaul":
            riding[snapshot.partner[stop]] = snapshot.demands[stop]
        else:
            riding.pop(stop, None)
        yield tuple(
            math.fsum(load[dimension] for load in riding.values())
            for dimension in range(len(snapshot.dimensions))
        )


def _undelivered(load: Load, delivered: Load) -> Load:
    pairs = zip(load, delivered, strict=True)
    return tuple(whole - part if exceeds(whole, part) else 0.0 for whole, part in pairs)


def _plus(load: Load, more: Load) -> Load:
    return tuple(map(add, load, more))
