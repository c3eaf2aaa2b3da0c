"""One route with ride limits or traffic: a search over whole-number schedules, and a check.

It imports nothing from the package. A route is a dict. Each of its `calls` has a `kind`
(linehaul, backhaul, collect, deliver, reload or end), `windows`, `work`, `late_cost`, a ride
`limit`, and the `leg` before it: a duration for each period. A delivery names its collection's
place in `origin`. `changes` are the whole times at which the periods after the first begin.
"""

import bisect
import functools
import math
from fractions import Fraction
from itertools import pairwise

SLACK = 1e-7


@functools.cache
def arrival(changes, leg, clock):
    """Time unit by time unit."""
    left = Fraction(1)
    while True:
        whole = leg[bisect.bisect_right(changes, clock)]
        step = math.floor(clock) + 1 - clock
        if left * whole <= step:
            there = clock + left * whole
            return int(there) if there.denominator == 1 else there
        left, clock = left - Fraction(step) / whole, clock + step


def rides(calls):
    """`(origin, target, whether it ends on arrival, limit)`; the origin -1 is the departure."""
    ends = [at for at, call in enumerate(calls) if call["kind"] in ("reload", "end")]
    for at, call in enumerate(calls):
        if call["limit"] is None:
            continue
        if call["kind"] == "backhaul":
            yield at, min(end for end in ends if end > at), True, call["limit"]
        else:
            loaded = max((end for end in ends if end < at), default=-1)
            yield call.get("origin", loaded), at, False, call["limit"]


def best_whole_schedule(route):
    """`(cost, duration, departure)`, or None. Work starts on arrival, or at any whole time."""
    calls, limited = route["calls"], list(rides(route["calls"]))
    # From then on, there is nothing to wait for.
    settled = max([*route["changes"], *(call["windows"][-1][0] for call in calls)])
    states = {(t, t, ((-1, t),)): 0 for t in range(min(route["leave_by"], settled) + 1)}
    for at, call in enumerate(calls):
        after, due = {}, call["windows"][-1][1]
        starts = [t for t in range(settled + 1) if _may_start(call, t, 0)]
        for (departure, clock, left), cost in states.items():
            there = arrival(route["changes"], call["leg"], clock)
            cost += route["driving_cost"] * (there - clock)
            begun = dict(left)
            at_once = [there] * _may_start(call, there, 0)
            for start in at_once + starts[bisect.bisect_right(starts, there) :]:
                if any(
                    (there if on_arrival else start) - begun[origin] > limit
                    for origin, target, on_arrival, limit in limited
                    if origin < at <= target and (at == target or not on_arrival)
                ):
                    break
                begun[at] = start + call["work"]
                kept = tuple(sorted({(a, begun[a]) for a, b, *_ in limited if a <= at < b}))
                state = departure, begun[at], kept
                total = cost + (call["late_cost"] or 0) * max(start - due, 0)
                after[state] = min(total, after.get(state, math.inf))
                if not any(origin == at for origin, *_ in limited):
                    break  # With nothing that begins here, later is never better.
        states = after
    ends = [
        (cost + route["time_cost"] * (end - departure), end - departure, departure)
        for (departure, end, _), cost in states.items()
        if end - departure <= route["max_duration"]
    ]
    return min(ends, default=None)


def _may_start(call, time, slack):
    if call["late_cost"] is not None and time >= call["windows"][-1][0]:
        return True
    return any(opens - slack <= time <= closes + slack for opens, closes in call["windows"])


def broken_rule(route, departure, starts, rests):
    """What a schedule breaks, or None. The vehicle drives whenever it can and does not rest."""
    calls, rests = route["calls"], sorted(rests)
    clock, arrivals, busy = departure, [], []
    for call, start in zip(calls, starts, strict=True):
        left = 1.0 if any(call["leg"]) else 0.0
        while left > SLACK:
            clock = max([clock, *(b for a, b in rests if a - SLACK <= clock < b)])
            if any(a - SLACK <= clock < b for a, b in rests):
                continue
            whole = call["leg"][bisect.bisect_right(route["changes"], clock)]
            stops = [t for t in (*route["changes"], *(a for a, _ in rests)) if t > clock]
            until = min([clock + left * whole, *stops])
            busy.append((clock, until, True))
            left, clock = left - (until - clock) / whole, until
        arrivals.append(clock)
        if start < clock - SLACK or not _may_start(call, start, SLACK):
            return "window"
        clock = start + call["work"]
        if any(a < clock - SLACK and start + SLACK < b for a, b in rests):
            return "rest during work"
        busy.append((start, clock, False))
    done = [start + call["work"] for call, start in zip(calls, starts, strict=True)] + [departure]
    for origin, target, on_arrival, limit in rides(calls):
        if (arrivals if on_arrival else starts)[target] - done[origin] > limit + SLACK:
            return "ride"
    if clock - departure > route["max_duration"] + SLACK or departure > route["leave_by"] + SLACK:
        return "duration"
    if sum(b - a for a, b, drives in busy if drives) > route["max_driving"] + SLACK:
        return "driving"
    return _missed_break(route, departure, busy)


def _missed_break(route, departure, busy):
    gaps = [(one[1], two[0]) for one, two in pairwise([(departure, departure), *busy])]
    if route["lunch"]:
        length, opens, closes = route["lunch"]
        is_due = departure < opens + length - SLACK and busy[-1][1] > closes + SLACK
        if is_due and not any(max(a, opens) <= min(b - length, closes) + SLACK for a, b in gaps):
            return "lunch"
    length, most = route["rest"] or (0, math.inf)
    driven = 0
    for (since, until), (begins, ends, drives) in zip(gaps, busy, strict=True):
        driven = (0 if until - since >= length - SLACK else driven) + (ends - begins) * drives
        if driven > most + SLACK:
            return "rest"
    return None
