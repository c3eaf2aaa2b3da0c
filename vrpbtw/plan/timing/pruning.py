"""Dropping labels by what the rest of their day must at least cost."""

import bisect
import math
from typing import Final, NamedTuple

from vrpbtw.basics.tolerance import TOLERANCE
from vrpbtw.model.sites import service_start
from vrpbtw.plan.timing.day import Day
from vrpbtw.plan.timing.labels import Label

_KEPT_OF_A_KIND: Final = 4
_ROUNDING: Final = 1e-3
"""Of a number of stretches between rests. More only weakens the bound."""


class Worth(NamedTuple):
    cost: float
    duration: float


def most_promising(day: Day, done: int, labels: list[Label]) -> list[Label]:
    """A few for each choice of timed breaks. They need not hold the best."""
    kinds: dict[frozenset[int], list[Label]] = {}
    for label in sorted(labels, key=lambda label: (_least_worth(day, done, label), label.worked)):
        kinds.setdefault(label.due, []).append(label)
    return [label for kind in kinds.values() for label in kind[:_KEPT_OF_A_KIND]]


def able_to_match(day: Day, done: int, labels: list[Label], known: Worth) -> list[Label]:
    """Those that may yet be as good as a schedule that is known."""
    leeway = TOLERANCE * (max(label.last for label in labels) + known.duration)
    most = known.cost + leeway * day.rates

    def may_match(label: Label) -> bool:
        cost, duration = _least_worth(day, done, label)
        is_no_cheaper = cost >= known.cost
        return cost <= most and not (is_no_cheaper and duration > known.duration + leeway)

    return [_up_to_cost(label, most) for label in labels if may_match(label)]


def _up_to_cost(label: Label, most: float) -> Label:
    """Without the departures at which its lateness alone costs more."""
    lateness = label.lateness
    bends = sorted(lateness.bends)
    at = bisect.bisect(bends, most, key=lambda bend: lateness.at(bend[0]))
    if at == len(bends):
        return label
    last = max(min(bends[at][0], label.last), label.first)
    kept = tuple(bend for bend in lateness.bends if bend[0] < last)
    return label._replace(last=last, lateness=lateness._replace(bends=kept))


def _least_worth(day: Day, done: int, label: Label) -> Worth:
    """After its first `done` calls, as if rests made nothing late."""
    first, clock = label.first, label.clock.at(label.first)
    driving = work = counted = 0.0
    longest = day.rest_rule.work if day.rest_rule else math.inf
    lateness = label.lateness.at(first)
    for call in day.calls[done:]:
        start = service_start(call.windows, clock + call.travel)
        lateness += call.cost_if_started(start)
        if start > call.windows[-1][1] * (1 + 2 * TOLERANCE):
            return Worth(math.inf, math.inf)
        clock, driving, work = start + call.work, driving + call.travel, work + call.work
        counted += min(call.work, longest)
    still = driving + work
    if rule := day.rest_rule:
        stretches = max(
            max(label.driven.at(first) + driving, 0.0) / rule.driving,
            max(label.worked.at(first) + driving + counted, 0.0) / rule.work,
        )
        still += rule.duration * max(math.ceil(stretches - _ROUNDING) - 1, 0)
    duration = max(clock - label.last, label.clock.at(label.last) + still - label.last)
    return Worth(lateness + day.cost_of(duration), duration)
