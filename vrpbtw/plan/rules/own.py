"""No rule of the user's own forbids the route."""

import math
from collections.abc import Iterator

from vrpbtw.basics.errors import listed, shown
from vrpbtw.plan.costs import own_answers
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


def own_rules(scheduled: ScheduledRoute) -> Iterator[Fault]:
    for name, answer in own_answers(scheduled.snapshot, scheduled.route).items():
        if answer == math.inf:
            text = f"rule {shown(name)} forbids the route [{listed(scheduled.route.stops)}]"
            yield Fault(ViolationKind.RULE, None, 1, text, name)
