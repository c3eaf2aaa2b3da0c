import html

from tests.export.plans import HOSTILE, town, town_plan
from tests.problems import scattered
from vrpbtw import Problem, Solution


def test_a_plan_shows_its_routes_and_what_it_leaves_out():
    view = town_plan(name=HOSTILE)._repr_html_()
    assert "<img" not in view
    assert "incomplete, 4 of 5 stops on 2 routes, cost 90, distance 90.0 km" in view
    for cell in ("Farm", "truck, D1", "07:50-09:20", "60.0 km", "80%"):
        assert f">{cell}</td>" in view


def test_a_large_plan_stays_short():
    view = Solution.from_routes(scattered(300), [[id] for id in range(200)])._repr_html_()
    assert ("and 190 more" in view, "and 90 more" in view, len(view) < 12_000) == (True,) * 3


def test_a_problem_shows_itself_even_half_built():
    assert "0 linehauls, 0 backhauls, 0 depots" in Problem()._repr_html_()
    view = town(name=HOSTILE)._repr_html_()
    assert ("<img" in view, ">08:00-09:00<" in view, ">25 crates<" in view) == (False, True, True)


def test_a_report_shows_its_violations_and_notes():
    report = town_plan([[HOSTILE, "Kiosk"]]).validate()
    view = report._repr_html_()
    assert ("<img" in view, ">unknown<" in view, "distance 30.0 km" in view) == (False, True, True)
    assert report.notes
    assert all(note in html.unescape(view) for note in report.notes)
