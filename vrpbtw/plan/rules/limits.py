"""The vehicle's limits on a whole route."""

import math
from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.fleet import VehicleType
from vrpbtw.model.phrases import Phrases
from vrpbtw.model.routes import Route
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


class Limit(NamedTuple):
    term: str
    figure: str
    """What it bounds, which is also the name of its violation and of its reason."""
    said: Callable[[Phrases, float], str]
    phrase: str
    least_phrase: str
    """For the least that any route through some stop comes to."""

    def is_passed(self, terms: VehicleType, value: float, end_time: float) -> bool:
        most, scale = getattr(terms, self.term), end_time if self.figure == "duration" else 0.0
        return most is not None and exceeds(value, most, scale)


LIMITS: Final = (
    Limit("max_duration", "duration", Phrases.duration, "it takes {}", "takes at least {}"),
    Limit("max_driving", "driving", Phrases.duration, "it drives for {}", "drives for at least {}"),
    Limit(
        "max_distance", "distance", Phrases.distance, "its distance is {}", "is at least {} long"
    ),
    Limit("max_stops", "stops", lambda _, count: str(count), "it has {} stops", ""),
)


def figures_of(route: Route) -> dict[str, float]:
    return {
        "duration": route.duration,
        "driving": route.driving,
        "distance": route.distance,
        "stops": len(route.visits),
    }


def limited_figures(terms: VehicleType) -> set[str]:
    return {limit.figure for limit in LIMITS if getattr(terms, limit.term) is not None}


def limits(scheduled: ScheduledRoute) -> Iterator[Fault]:
    terms, route = scheduled.vehicle.type, scheduled.route
    figures = figures_of(route)
    for limit in LIMITS:
        value, most = figures[limit.figure], getattr(terms, limit.term)
        # A missing road is a fault of its own.
        if value < math.inf and limit.is_passed(terms, value, route.end_time):
            whole, over, allowed = (
                limit.said(scheduled.say, n) for n in (value, value - most, most)
            )
            text = f"{limit.phrase.format(whole)}, {over} over the limit of {allowed}"
            yield Fault(ViolationKind(limit.figure), None, value - most, text)
