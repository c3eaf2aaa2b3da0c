import math

import pytest

from vrpbtw import GreatCircle, Problem
from vrpbtw.model.units import units_of


def units(time_unit="minutes", opens=None, **settings):
    problem = Problem(time_unit=time_unit, **settings).set_travel(GreatCircle(30))
    return units_of(problem.add_depot(0, lat=0, lon=0, window=(opens, None))._statement())


@pytest.mark.parametrize(
    ("settings", "time", "text"),
    [
        ({}, 568.45, "09:28"),
        ({}, 599.5, "10:00"),
        ({}, 1560, "26:00"),
        ({"time_unit": "hours", "day": "2026-12-21"}, 8 + 7 / 60, "08:07"),
        ({"day": "2026-12-31"}, 1560, "Fri 01 Jan 02:00"),
        ({"time_unit": "seconds", "opens": 1_800_000_000}, 1_800_003_629, "09:00"),
        ({"time_unit": None}, 568.456, "568.46"),
    ],
)
def test_times_are_shown_to_the_minute(settings, time, text):
    assert units(**settings).clock(time) == text


def test_durations_windows_and_distances_say_what_they_are():
    known = units()
    durations = [known.duration(time) for time in (0, 0.5, 59.6, 125)]
    assert durations == ["0 min", "30 s", "1 h 00 min", "2 h 05 min"]
    windows = [(0, math.inf), (480, math.inf), (0, 720), (480, 720)]
    assert list(map(known.window, windows)) == ["", "from 08:00", "by 12:00", "08:00-12:00"]
    assert units(day="2026-12-21").period(1260, 1500) == "21:00-01:00"
    assert (known.distance(12_345), known.distance(math.inf)) == ("12.3 km", "inf")


def test_kilometres_need_every_vehicle_to_count_in_metres():
    problem = Problem().add_vehicles("van", travel=GreatCircle(30)).add_vehicles("bike")
    assert units_of(problem._statement()).distance(12_345) == "12345"
