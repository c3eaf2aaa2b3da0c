"""Packing a problem into the arrays that the kernels read."""

import math
from collections.abc import Iterable, Sequence
from typing import Final

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpbtw.engine.neighbours import embed, local_order, neighbourhoods
from vrpbtw.engine.tours import Tours
from vrpbtw.engine.travel_arrays import pack_travel
from vrpbtw.kernels.instance import RULES, SITE, VEHICLE, Floats, Instance, Records
from vrpbtw.model.checks import Id
from vrpbtw.model.sites import Stop
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.tolerance import TOLERANCE
from vrpbtw.model.travel.coordinates import CoordinateLegs

# The search takes under half of the tolerance, so that the validator, which adds the same numbers
# in another order, accepts whatever the search does.
_SLACK: Final = 1 + 0.4 * TOLERANCE
NEVER: Final = 1e150
"""Stands for no closing time. It is finite because infinity marks a missed window."""


@attrs.frozen
class Packed:
    """A problem's arrays, and the way back from them to the user's ids."""

    snapshot: Snapshot
    instance: Instance
    stops: list[Stop]
    """In the arrays' order."""
    index_of: dict[Id, int]
    points: Floats
    """[stop, axis]: near points for near stops."""
    spacing: float
    """What it typically costs to drive from a stop to its fifth nearest."""

    @property
    def vehicle_names(self) -> list[Id]:
        return list(self.snapshot.vehicles)

    def tours(self, routes: Iterable[tuple[Id, Sequence[Id]]]) -> Tours:
        type_of = {name: index for index, name in enumerate(self.vehicle_names)}
        return Tours.of((type_of[name], [self.index_of[id] for id in ids]) for name, ids in routes)

    def locked_tours(self) -> Tours:
        return self.tours((lock.vehicle, lock.stops) for lock in self.snapshot.statement.locks)

    def routes(self, tours: Tours) -> list[tuple[Id, list[Id]]]:
        names = self.vehicle_names
        return [
            (names[vehicle], [self.stops[stop].id for stop in stops])
            for vehicle, stops in tours.routes()
        ]


def pack(snapshot: Snapshot, must_tabulate: bool = False) -> Packed:
    """The problem must have a stop."""
    fleet = list(snapshot.vehicles.values())
    stop_count, site_count = len(snapshot.stops), len(snapshot.sites)
    points = embed(fleet[0].legs, stop_count)
    order = local_order(points)
    stops = [snapshot.stops[index] for index in order]
    keys = np.random.default_rng(0).integers(2**64, size=stop_count + len(fleet), dtype=np.uint64)

    vehicles = _vehicle_records(fleet, stop_count, open_end=site_count)
    vehicles["key"] = keys[stop_count:]
    site_order = np.concatenate([order, np.arange(stop_count, site_count)])
    travel = pack_travel([vehicle.legs for vehicle in fleet], site_order, vehicles, must_tabulate)
    demands, capacities = _binding_loads(snapshot, fleet, order)
    vehicles["capacity"] = capacities[:, 0]
    sites, windows = _site_records(snapshot, stops)
    sites["key"], sites["demand"] = keys[:stop_count], demands[:, 0]
    sites["remoteness"] = _remoteness(fleet, stop_count)[order]
    allowed = _allowed(stops, fleet)
    upgrades = _upgrades(vehicles, capacities, allowed)
    vehicles["top_capacity"] = np.maximum(
        capacities[:, 0], np.where(upgrades, capacities[:, 0], 0).max(axis=1)
    )
    legs = fleet[0].legs
    computed = legs if isinstance(legs, CoordinateLegs) and not len(travel.distance) else None
    neighbours, sides, near_leg = neighbourhoods(computed, travel, sites)

    rules = _rules(
        snapshot, sites, vehicles, windows, demands, has_gaps=bool(np.isinf(travel.distance).any())
    )
    rules["restricts_vehicles"], rules["has_upgrades"] = not allowed.all(), upgrades.any()
    rules["has_fleet_rules"] |= rules["restricts_vehicles"] | rules["has_upgrades"]
    instance = Instance(
        rules,
        sites,
        vehicles,
        travel,
        windows,
        neighbours,
        sides,
        demands,
        capacities,
        allowed,
        upgrades,
    )
    index_of = {stop.id: index for index, stop in enumerate(stops)}
    spacing = near_leg @ [vehicles[rate].mean() for rate in ("distance_cost", "time_cost")]
    return Packed(snapshot, instance, stops, index_of, points[order], float(spacing))


def _rules(
    snapshot: Snapshot,
    sites: Records,
    vehicles: Records,
    windows: Floats,
    demands: Floats,
    *,
    has_gaps: bool,
) -> Records:
    rules = np.zeros(1, RULES)
    rules["stop_count"], rules["mean_demand"] = len(sites), demands[:, 0].mean()
    rules["distance_cost"] = vehicles["distance_cost"].mean()
    rules["needs_linehaul"] = not snapshot.statement.backhaul_only_routes
    rules["has_windows"] = (windows != (0, NEVER)).any() or (vehicles["ends_by"] < NEVER).any()
    rules["has_several_windows"] = len(windows) > len(sites)
    rules["has_optional_stops"] = (sites["penalty"] < math.inf).any()
    rules["tracks_duration"] = (
        vehicles["time_cost"].any() or (vehicles["max_duration"] < NEVER).any()
    )
    is_mixed = snapshot.statement.precedence == "mixed" and 0 < sites["is_backhaul"].sum() < len(
        sites
    )
    rules["tracks_peaks"] = demands.shape[1] > 1 or is_mixed
    rules["is_irregular"] = has_gaps
    rules["is_detailed"] = has_gaps | rules["tracks_duration"] | rules["tracks_peaks"]
    has_limits = (vehicles["max_distance"] < NEVER).any() or (
        vehicles["max_stops"] < len(sites)
    ).any()
    rules["has_fleet_rules"] = rules["is_detailed"] | has_limits
    return rules


def _upper(limit: float | None) -> float:
    return NEVER if limit is None else min(limit * _SLACK, NEVER)


def _vehicle_records(fleet: list[Vehicle], stop_count: int, open_end: int) -> Records:
    records = np.zeros(len(fleet), VEHICLE)
    for record, vehicle in zip(records, fleet, strict=True):
        terms = vehicle.type
        record["leaves_from"], record["leaves_by"] = vehicle.leaving[0], _upper(vehicle.leaving[1])
        record["ends_from"], record["ends_by"] = vehicle.ending[0], _upper(vehicle.ending[1])
        record["max_duration"] = _upper(terms.max_duration)
        record["max_distance"] = _upper(terms.max_distance)
        record["fixed_cost"], record["distance_cost"] = terms.fixed_cost, terms.distance_cost
        record["time_cost"] = terms.time_cost
        record["start"] = vehicle.start
        record["end"] = open_end if vehicle.end is None else vehicle.end
        for name, limit in (("max_stops", terms.max_stops), ("count", terms.count)):
            record[name] = stop_count if limit is None else min(limit, stop_count)
    can_work = (records["leaves_from"] <= records["leaves_by"]) & (records["max_stops"] > 0)
    records["count"] *= can_work & (records["ends_from"] <= records["ends_by"])
    return records


def _site_records(snapshot: Snapshot, stops: list[Stop]) -> tuple[Records, Floats]:
    locked = {id for lock in snapshot.statement.locks for id in lock.stops}
    windows = np.array(
        [(opens, _upper(closes)) for stop in stops for opens, closes in stop.windows]
    )
    counts = np.array([len(stop.windows) for stop in stops])
    ends = np.cumsum(counts)
    sites = np.zeros(len(stops), SITE)
    sites["first_window"], sites["window_count"] = ends - counts, counts
    sites["opens"], sites["closes"] = windows[ends - counts, 0], windows[ends - 1, 1]
    sites["has_window"] = (sites["opens"] > 0) | (sites["closes"] < NEVER)
    sites["service"] = [stop.service for stop in stops]
    sites["penalty"] = [math.inf if stop.penalty is None else stop.penalty for stop in stops]
    sites["is_backhaul"] = [stop.kind == "backhaul" for stop in stops]
    sites["rank"] = sites["is_backhaul"] & (snapshot.statement.precedence == "strict")
    sites["locked"] = [stop.id in locked for stop in stops]
    return sites, windows


def _binding_loads(
    snapshot: Snapshot, fleet: list[Vehicle], order: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Demands and capacities, the tightest dimension first, without those that cannot bind."""
    demands = np.array(snapshot.demands)[order]
    capacities = np.array([vehicle.capacity for vehicle in fleet]) * _SLACK
    totals, smallest = demands.sum(axis=0), capacities.min(axis=0)
    tightest_first = np.argsort(smallest / np.maximum(totals, 1 / NEVER), kind="stable")
    kept = [
        dimension for dimension in tightest_first if totals[dimension] > smallest[dimension] / 2
    ]
    columns = kept or [0]
    return np.ascontiguousarray(demands[:, columns]), np.ascontiguousarray(capacities[:, columns])


def _remoteness(fleet: list[Vehicle], stop_count: int) -> Floats:
    starts = {vehicle.start: vehicle.legs for vehicle in fleet}
    distances = [legs.outward(start)[0][:stop_count] for start, legs in starts.items()]
    remoteness: Floats = np.minimum(np.min(distances, axis=0), NEVER)
    return remoteness


def _allowed(stops: list[Stop], fleet: list[Vehicle]) -> NDArray[np.bool_]:
    examples = {(stop.skills, stop.vehicles): stop for stop in stops}
    rows = {
        needs: [vehicle.may_serve(stop) for vehicle in fleet] for needs, stop in examples.items()
    }
    return np.array([rows[stop.skills, stop.vehicles] for stop in stops], dtype=np.bool_)


def _upgrades(
    vehicles: Records, capacities: Floats, allowed: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    upgrades = ~np.eye(len(vehicles), dtype=np.bool_)
    for same in ("start", "end", "table", "leaves_from", "leaves_by", "ends_from", "ends_by"):
        upgrades &= vehicles[same][:, np.newaxis] == vehicles[same]
    limits = [vehicles[name] for name in ("max_duration", "max_distance", "max_stops")]
    for limit in (*limits, *capacities.T):
        upgrades &= limit[:, np.newaxis] <= limit
    if upgrades.any() and not allowed.all():
        serves = allowed.astype(np.float32)
        upgrades &= serves.T @ (1 - serves) == 0
    return upgrades
