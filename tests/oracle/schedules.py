"""Every whole-number schedule of one route, tried time unit by time unit.

It imports nothing from the package. A call is `(travel, windows, work, due, late_cost)`.
"""

import functools
import math
from collections import defaultdict


def without_breaks(calls, departures):
    """`(departure, end, cost of lateness)`. With no breaks, work is best done as soon as it can."""
    for departure in departures:
        clock, late = departure, 0
        for travel, windows, work, due, late_cost in calls:
            clock += travel
            starts = [max(clock, a) for a, b in windows if max(clock, a) <= b]
            if not starts:
                return
            late += late_cost * max(min(starts) - due, 0)
            clock = min(starts) + work
        yield departure, clock, late


def with_breaks(calls, departures, breaks, all_open):
    """The same for every way to rest. By `all_open`, nothing is left to wait for."""
    timed = tuple((one["duration"], *one["window"]) for one in breaks if "window" in one)
    rule = next((one for one in breaks if "window" not in one), {"duration": 0})
    limits = rule.get("after_driving", math.inf), rule.get("after_work", math.inf)
    states, _ = _after(tuple(calls), timed, rule["duration"], *limits, all_open)
    for (end, _, _, taken, late), left_at in states.items():
        missed = [one for index, one in enumerate(timed) if index not in taken]
        excused = max((a + length for length, a, closes in missed if end > closes), default=0)
        for departure in departures:
            if left_at >> departure & 1 and departure >= excused:
                yield departure, end, late


@functools.lru_cache(maxsize=2000)
def _after(calls, timed, long_rest, most_driving, most_work, all_open):
    """The states once the calls are done, and a time by which no useful schedule is slower.

    A state is `(clock, driven, worked, breaks taken, cost of lateness)`. Its value has a bit for
    each departure that can lead to it.
    """
    if not calls:
        states = {(t, 0, 0, frozenset(), 0): 1 << t for t in range(all_open + 1)}
        return states, all_open + sum(length for length, _, _ in timed)
    before, horizon = _after(calls[:-1], timed, long_rest, most_driving, most_work, all_open)
    travel, windows, work, due, late_cost = calls[-1]
    horizon += travel + long_rest * (int(travel // min(most_driving, most_work)) + 2)
    drives, works = most_driving < math.inf, most_work < math.inf
    at = defaultdict(lambda: defaultdict(int))
    for (clock, *state), left_at in before.items():
        at[clock][travel, 0, *state] = left_at
    after = defaultdict(int)
    for clock in range(min(horizon, max(closes for _, closes in windows)) + 1):
        is_open = any(opens <= clock <= closes for opens, closes in windows)
        for (left, rested, driven, worked, taken, late), left_at in at.pop(clock, {}).items():
            rests = [(1, taken)] + [
                (length, taken | {index})
                for index, (length, opens, closes) in enumerate(timed)
                if index not in taken and opens <= clock <= closes
            ]
            for length, now_taken in rests:
                counters = (driven, worked) if rested + length < long_rest else (0, 0)
                state = left, min(rested + length, long_rest), *counters, now_taken, late
                at[clock + length][state] |= left_at
            if left and driven < most_driving and worked < most_work:
                at[clock + 1][left - 1, 0, driven + drives, worked + works, taken, late] |= left_at
            if not left and is_open and worked + work <= most_work:
                cost = late + late_cost * max(clock - due, 0)
                after[clock + work, driven, worked + work * works, taken, cost] |= left_at
    return after, horizon + work
