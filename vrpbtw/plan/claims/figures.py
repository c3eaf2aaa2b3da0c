"""Comparing one stated figure with the true one."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Final, NamedTuple, TypeAlias

from vrpbtw.model.routes import Route, route_ids
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.report import Violation, ViolationKind
from vrpbtw.plan.rules.each_route import Fault
from vrpbtw.plan.stated import Figure

Finding: TypeAlias = Violation | str
"""A false claim, or a note."""

POWERS_OF_TEN: Final = tuple(10.0**power for power in range(-3, 7))


class Leg(NamedTuple):
    distance: float
    duration: float


def legs_of(snapshot: Snapshot, route: Route) -> list[Leg]:
    """The leg to each call, and to the end depot if there is one."""
    legs = snapshot.vehicles[route.vehicle].legs
    sites = [snapshot.site_of[id] for id in route_ids(route)]
    return [Leg(0.0, 0.0)] * (route.start_depot is None) + [
        Leg(*legs.leg(*pair)) for pair in pairwise(sites)
    ]


def inexact(parts: Iterable[float], scale: float) -> int:
    """How many of these a tool that works in whole numbers must round, once they are scaled."""
    return sum(
        math.isfinite(part) and abs(math.remainder(part * scale, 1)) > 1e-6 for part in parts
    )


def fits(stated: Figure, true: float, leeway: float = 0.0) -> bool:
    """Whether the true figure, give or take the leeway, is the stated one when rounded or cut."""
    noise, step = 1e-9 * true, stated.last_digit
    below, above = step / 2 + noise, max(step - 2 * noise, 0) + noise
    return math.isfinite(true) and -below - leeway <= true - stated.value <= above + leeway


def nearest_scale(stated: float, true: float, scales: Iterable[float]) -> float:
    """The scale at which the true figure is closest to the stated one; 1 if they cannot tell."""
    if not (stated > 0 and 0 < true < math.inf):
        return 1.0
    return min(scales, key=lambda scale: abs(math.log(stated) - math.log(scale * true)))


def misstated(name: str, stated: Figure, true: float, scale: float = 1.0, why: str = "") -> Fault:
    """`scale` is how many of the file's units make one of the problem's."""
    scaled = f" ({stated.value / scale:.12g} when divided by {scale:g})" if scale != 1 else ""
    text = f"the file states the {name} {stated.value:.12g}{scaled}, but it is {true:.12g}{why}"
    return Fault(ViolationKind.CLAIM, None, abs(stated.value / scale - true), text)


def on_plan(fault: Fault) -> Violation:
    return false_claim(fault.text, fault.amount)


def false_claim(text: str, amount: float = 1.0) -> Violation:
    return Violation(kind=ViolationKind.CLAIM, amount=float(amount), message=text)
