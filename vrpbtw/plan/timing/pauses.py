"""A leg's halts as clock times."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vrpbtw.model.sites import service_start
from vrpbtw.model.times import Window
from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.timing.day import Call, Halt


class Pause(NamedTuple):
    start: float
    end: float
    window: Window | None
    left: float
    """The driving that is left of the leg."""


class Drive(NamedTuple):
    pauses: list[Pause]
    arrival: float
    ready: float
    """When the last pause at the far end is over."""


def drive(clock: float, call: Call, halts: Sequence[Halt]) -> Drive:
    """Drive a leg that begins at `clock`."""
    pauses: list[Pause] = []
    left, arrival = call.travel, None
    for halt in halts:
        if not exceeds(halt.left, 0.0, clock + left):
            halt = halt._replace(left=0.0)
        elif not exceeds(left, halt.left, clock) or _is_better_first(halt, clock):
            halt = halt._replace(left=left)
        clock, left = clock + (left - halt.left), halt.left
        if left == 0 and arrival is None:
            arrival = clock
        pauses += _pauses(halt, clock, call)
        clock = pauses[-1].end
    return Drive(pauses, clock + left if arrival is None else arrival, clock + left)


def _is_better_first(halt: Halt, clock: float) -> bool:
    """Where it costs nothing, a driver would sooner take a break at a stop than by the road."""
    return halt.may_come_first and all(one.opens <= clock for one in halt.breaks)


def _pauses(halt: Halt, begins: float, call: Call) -> Iterator[Pause]:
    """Its breaks, and as much other rest as it takes to make the halt one unbroken rest."""
    ends = begins + halt.at_least
    if len(halt.breaks) == 1:
        duration, opens, closes = halt.breaks[0]
        start = max(begins, opens)
        spare = max(ends, start + duration)
        if halt.left == 0:
            spare = service_start(call.windows, spare)
        end = start + max(duration, halt.at_least)
        if (halt.left == 0 or start == begins) and not exceeds(end, spare):
            yield Pause(start, end, (opens, closes), halt.left)
            return
    clock = begins
    for duration, opens, closes in halt.breaks:
        if exceeds(opens, clock) and (halt.at_least or halt.left):
            yield Pause(clock, opens, None, halt.left)
        start = max(clock, opens)
        clock = start + duration
        yield Pause(start, clock, (opens, closes), halt.left)
    if exceeds(ends, clock) or not halt.breaks:
        yield Pause(clock, ends, None, halt.left)
