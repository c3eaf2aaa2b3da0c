"""The vehicles of VROOM's input. Each becomes a type of one, named by its id."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any, Final

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import warn
from vrpbtw.basics.json_values import list_of
from vrpbtw.basics.times import Window, as_window
from vrpbtw.model.breaks import Break
from vrpbtw.readers.benchmarks.loads import as_load
from vrpbtw.readers.vroom.places import Places
from vrpbtw.readers.vroom.records import Record

VEHICLE_KEYS: Final = (
    *("id", "description", "type", "profile", "speed_factor", "capacity", "skills", "costs"),
    *("start", "start_index", "end", "end_index", "time_window", "breaks", "steps"),
    *("max_tasks", "max_travel_time", "max_distance"),
)
_COST_KEYS: Final = ("fixed", "per_hour", "per_km", "per_task_hour")
_BREAK_KEYS: Final = ("id", "description", "time_windows", "service", "max_load")
_FORCED_TIMES: Final = ("service_at", "service_after", "service_before")


def read_vehicle(vehicle: Record, name: Id, places: Places) -> dict[str, Any]:
    """The arguments of `add_vehicles`."""
    for step in vehicle.records("steps", ("type", "id", *_FORCED_TIMES)):
        for key in _FORCED_TIMES:
            if step.get(key) is not None:
                raise step.unsupported(key, "it belongs to VROOM's plan mode")
    shift = as_window(vehicle.get("time_window"), "seconds", f"{vehicle.where}: 'time_window'")
    capacity, end = vehicle.numbers("capacity"), places.depot(vehicle, "end")
    start = places.depot(vehicle, "start")
    if start is None and end is None:
        raise vehicle.fail("start", "and 'end' are both missing; give at least one")
    breaks, rates = _breaks(vehicle, shift), _rates(vehicle, name, places)
    # VROOM pays for breaks as for tasks, and takes them all on every route.
    rates["fixed_cost"] += rates["work_cost"] * sum(one.duration for one in breaks)
    return {
        "name": name,
        "count": 1,
        "capacity": as_load(capacity) if capacity else None,
        "start": start,
        "open_start": start is None,
        "end": end,
        "open_route": end is None,
        "shift": shift,
        "skills": vehicle.skills(),
        "breaks": breaks,
        "max_stops": vehicle.get("max_tasks"),
        "max_driving": vehicle.number("max_travel_time", math.inf),
        "max_distance": vehicle.number("max_distance", math.inf),
        "travel": places.own_travel(vehicle),
        "info": vehicle.info("description", "type"),
        **rates,
    }


def _rates(vehicle: Record, name: Id, places: Places) -> dict[str, float]:
    costs = vehicle.record("costs", _COST_KEYS, {})
    per_hour, per_km = costs.number("per_hour", 3600), costs.number("per_km", 0)
    has_costs = places.has_table(vehicle, "costs")
    if has_costs and (per_hour != 3600 or per_km):
        key = "per_km" if per_km else "per_hour"
        raise costs.fail(key, "contradicts the 'costs' matrix of its profile; keep one of them")
    if has_costs and vehicle.get("max_distance") is not None:
        raise vehicle.unsupported("max_distance", "the 'costs' matrix takes the distances' place")
    if places.has_table(vehicle, "durations") and not places.has_table(vehicle, "distances"):
        for record, key in ((costs, "per_km"), (vehicle, "max_distance")):
            if record.get(key):
                raise record.fail(key, "needs a 'distances' matrix for its profile; add one")
    places.note_price(name, vehicle, per_hour)
    return {
        "fixed_cost": costs.number("fixed", 0),
        "distance_cost": 1.0 if has_costs else per_km / 1000,
        "driving_cost": 0.0 if has_costs else per_hour / 3600,
        "work_cost": costs.number("per_task_hour", 0) / 3600,
    }


def _breaks(vehicle: Record, shift: Window) -> list[Break]:
    """VROOM takes each break on every route, if need be before it leaves or after it is back.

    Ours is waived in just those cases, so the two agree once its window is cut to the shift,
    and to the room that the breaks before and after it need.
    """
    breaks, first_windows = [], []
    for record in vehicle.records("breaks", _BREAK_KEYS):
        limits = zip(record.numbers("max_load"), vehicle.numbers("capacity"), strict=False)
        if any(most < capacity for most, capacity in limits):
            raise record.unsupported("max_load", "our breaks may be taken with any load")
        duration, what = record.number("service", 0), f"{record.where}: 'time_windows'"
        given = list_of(record.get("time_windows", [None]), what)
        whole = [as_window(window, "seconds", what) for window in given]
        windows = [
            (max(opens, shift[0]), min(closes, shift[1] - duration)) for opens, closes in whole
        ]
        windows = [(opens, closes) for opens, closes in windows if opens <= closes]
        if not windows:
            raise record.fail("time_windows", "leave no room in the vehicle's hours; widen them")
        if len(windows) > 1:
            raise record.fail("time_windows", "are several, which is not supported; keep one")
        if duration:
            breaks.append(Break(duration, window=windows[0]))
            first_windows.append(min(whole))
        elif windows[0] != shift:
            raise record.fail("service", "is 0, which is not supported; give the break a length")
    # VROOM takes them in the order of their windows as given, however they are listed.
    order = sorted(range(len(breaks)), key=first_windows.__getitem__)
    if (fitted := _in_sequence([breaks[at] for at in order])) is None:
        raise vehicle.fail("breaks", "do not fit one after another; widen their windows")
    # Two of one length may trade places, and the day is the same.
    if any(
        later.window[0] + later.duration <= one.window[1] and one.duration != later.duration
        for one, later in combinations(fitted, 2)
    ):
        warn(f"{vehicle.where}: its 'breaks' can overlap; each takes its time, but in any order")
    return [fitted[order.index(at)] for at in range(len(breaks))]


def _in_sequence(breaks: Sequence[Break]) -> list[Break] | None:
    """Each with the part of its window that leaves room for the rest; None if one has none."""
    opens, closes = ([one.window[side] for one in breaks] for side in (0, 1))
    for at in range(1, len(breaks)):
        opens[at] = max(opens[at], opens[at - 1] + breaks[at - 1].duration)
        closes[-at - 1] = min(closes[-at - 1], closes[-at] - breaks[-at - 1].duration)
    windows = list(zip(opens, closes, strict=True))
    if any(first > last for first, last in windows):
        return None
    return [Break(one.duration, window=window) for one, window in zip(breaks, windows, strict=True)]
