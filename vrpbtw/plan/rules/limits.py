"""The vehicle's limits on a whole route."""

import math
from collections.abc import Callable, Iterator

from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.run import Fault, Run


def limits(run: Run) -> Iterator[Fault]:
    terms, route, say = run.vehicle.type, run.route, run.say
    longest, farthest = terms.max_duration, terms.max_distance
    if longest is not None and exceeds(route.duration, longest, scale=route.end_time):
        yield _over(ViolationKind.DURATION, "it takes {}", route.duration, longest, say.duration)
    if (most := terms.max_driving) is not None and exceeds(route.driving, most):
        yield _over(ViolationKind.DRIVING, "it drives for {}", route.driving, most, say.duration)
    if farthest is not None and route.distance < math.inf and exceeds(route.distance, farthest):
        phrase = "its distance is {}"
        yield _over(ViolationKind.DISTANCE, phrase, route.distance, farthest, say.distance)
    if terms.max_stops is not None and len(route.visits) > terms.max_stops:
        yield _over(ViolationKind.STOPS, "it has {} stops", len(route.visits), terms.max_stops, str)


def _over(
    kind: ViolationKind, phrase: str, value: float, limit: float, said: Callable[[float], str]
) -> Fault:
    text = f"{phrase.format(said(value))}, {said(value - limit)} over the limit of {said(limit)}"
    return Fault(kind, None, value - limit, text)
