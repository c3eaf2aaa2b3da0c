"""A leg's rests as clock times."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vrpbtw.basics.tolerance import exceeds
from vrpbtw.model.sites import service_start
from vrpbtw.plan.timing.day import Call, LegRest, Pause


class Drive(NamedTuple):
    pauses: list[Pause]
    arrival: float
    ready: float
    """When the last pause at the far end is over."""


def drive(clock: float, call: Call, leg_rests: Sequence[LegRest]) -> Drive:
    """Drive a leg that begins at `clock`."""
    pauses: list[Pause] = []
    left, arrival = call.travel, None
    for leg_rest in leg_rests:
        if not exceeds(leg_rest.left, 0.0, clock + left):
            leg_rest = leg_rest._replace(left=0.0)
        elif not exceeds(left, leg_rest.left, clock) or _is_better_first(leg_rest, clock):
            leg_rest = leg_rest._replace(left=left)
        clock, left = clock + (left - leg_rest.left), leg_rest.left
        if left == 0 and arrival is None:
            arrival = clock
        pauses += pauses_of(leg_rest, clock, call)
        clock = pauses[-1].end
    return Drive(pauses, clock + left if arrival is None else arrival, clock + left)


def _is_better_first(leg_rest: LegRest, clock: float) -> bool:
    """Where it costs nothing, a driver would sooner take a break at a stop than by the road."""
    return leg_rest.may_come_first and all(one.opens <= clock for one in leg_rest.breaks)


def pauses_of(leg_rest: LegRest, begins: float, call: Call) -> Iterator[Pause]:
    """Its breaks, and as much other rest as it takes to make it unbroken."""
    ends = begins + leg_rest.at_least
    if len(leg_rest.breaks) == 1:
        duration, opens, closes = leg_rest.breaks[0]
        start = max(begins, opens)
        spare = max(ends, start + duration)
        if leg_rest.left == 0:
            spare = service_start(call.windows, spare)
        end = start + max(duration, leg_rest.at_least)
        if (leg_rest.left == 0 or start == begins) and not exceeds(end, spare):
            yield Pause(start, end, (opens, closes), leg_rest.left)
            return
    clock = begins
    for duration, opens, closes in leg_rest.breaks:
        if exceeds(opens, clock) and (leg_rest.at_least or leg_rest.left):
            yield Pause(clock, opens, None, leg_rest.left)
        start = max(clock, opens)
        clock = start + duration
        yield Pause(start, clock, (opens, closes), leg_rest.left)
    if exceeds(ends, clock) or not leg_rest.breaks:
        yield Pause(clock, ends, None, leg_rest.left)
