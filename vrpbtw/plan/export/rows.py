"""A plan as flat records: what CSV, GeoJSON and graphs share."""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

from vrpbtw.model.amounts import Amount, by_dimension
from vrpbtw.model.sites import Stop
from vrpbtw.model.times import format_time
from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.outcome import Outcome
from vrpbtw.plan.route import Route, Visit

Record: TypeAlias = dict[str, Any]


class Rows:
    """With a time unit, moments are clock times; durations are always plain numbers."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._snapshot = outcome.snapshot

    def routes(self) -> Iterator[Record]:
        for route in self._outcome.routes:
            kinds = [self._stop(visit.stop).kind for visit in route.visits]
            yield {
                "route": route.name,
                "vehicle": route.vehicle,
                "stops": len(kinds),
                "linehauls": kinds.count("linehaul"),
                "backhauls": kinds.count("backhaul"),
                "start_depot": route.start_depot,
                "end_depot": route.end_depot,
                "start_time": self._moment(route.start_time),
                "end_time": self._moment(route.end_time),
                "duration": route.duration,
                "wait": math.fsum(visit.wait for visit in route.visits),
                "distance": route.distance,
                "cost": route.cost,
                **self._amount("start_load", route.start_load),
                **self._amount(
                    "end_load", route.visits[-1].load if route.visits else route.start_load
                ),
            }

    def visits(self) -> Iterator[Record]:
        for route in self._outcome.routes:
            for sequence, visit in enumerate(route.visits, 1):
                yield self._visit(route, sequence, visit)

    def unserved(self) -> Iterator[Record]:
        for entry in self._outcome.unserved:
            stop = self._stop(entry.stop)
            yield {
                "stop": stop.id,
                "kind": stop.kind,
                "reason": entry.reason.value,
                "message": entry.message,
                "penalty": stop.penalty,
                **self._amount("demand", stop.demand),
            }

    def headers(self, rows: str) -> list[str]:
        """The keys that the records of `rows` would have, for when there are none."""
        demand, load, start_load, end_load = (
            list(self._amount(name, 0.0)) for name in ("demand", "load", "start_load", "end_load")
        )
        if rows == "unserved":
            return ["stop", "kind", "reason", "message", "penalty", *demand]
        if rows == "routes":
            return [
                *(
                    "route",
                    "vehicle",
                    "stops",
                    "linehauls",
                    "backhauls",
                    "start_depot",
                    "end_depot",
                ),
                *("start_time", "end_time", "duration", "wait", "distance", "cost"),
                *start_load,
                *end_load,
            ]
        return [
            *("route", "vehicle", "sequence", "stop", "kind", "arrival", "start", "departure"),
            *("wait", "open", "close", *demand, *load, "distance"),
        ]

    def _visit(self, route: Route, sequence: int, visit: Visit) -> Record:
        stop = self._stop(visit.stop)
        kept = (window for window in stop.windows if not exceeds(visit.start, window[1]))
        opens, closes = next(kept, stop.windows[-1])
        return {
            "route": route.name,
            "vehicle": route.vehicle,
            "sequence": sequence,
            "stop": stop.id,
            "kind": stop.kind,
            "arrival": self._moment(visit.arrival),
            "start": self._moment(visit.start),
            "departure": self._moment(visit.departure),
            "wait": visit.wait,
            "open": self._moment(opens) if opens or closes < math.inf else None,
            "close": self._moment(closes) if closes < math.inf else None,
            **self._amount("demand", stop.demand),
            **self._amount("load", visit.load),
            "distance": visit.distance,
        }

    def _stop(self, id: Any) -> Stop:
        return self._snapshot.stops[self._snapshot.site_of[id]]

    def _moment(self, time: float) -> float | str:
        unit = self._snapshot.time_unit
        return time if unit is None else format_time(time, unit, with_seconds=True)

    def _amount(self, name: str, amount: Amount) -> Record:
        given = by_dimension(amount)
        return {
            f"{name}_{dimension}" if dimension else name: given.get(dimension, 0.0)
            for dimension in self._snapshot.dimensions
        }
