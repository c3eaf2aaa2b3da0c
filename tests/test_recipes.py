"""The recipes of the guide to own rules."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.problems import line_problem, scattered, solve
from vrpbtw import Problem, validate

RECIPES = SimpleNamespace(**runpy.run_path(Path(__file__).parents[1] / "examples/own_rules.py"))


def is_allowed(problem, rule, route):
    report = validate(problem.copy().add_rule("recipe", rule), [route])
    return "rule" not in [violation.kind for violation in report.violations]


def test_a_least_number_of_stops_or_load():
    problem = line_problem(reloads=1)
    routes = (["a", "b"], ["a", "c", "d"], ["a", "hub", "b", "c"])
    allowed = [is_allowed(problem, RECIPES.least_stops(3), route) for route in routes]
    assert allowed == [False, True, True]
    allowed = [is_allowed(problem, RECIPES.least_load(problem, 5), route) for route in routes]
    assert allowed == [True, False, False]


def test_last_in_first_out():
    problem = Problem().add_depot(0, x=0, y=0).add_vehicles("van")
    for name in "ab":
        problem.add_backhaul(name, x=1, y=0).add_linehaul(name.upper(), x=2, y=0)
        problem.add_shipment(name, name.upper())
    rule = RECIPES.last_in_first_out(problem)
    allowed = [is_allowed(problem, rule, list(order)) for order in ("abBA", "aAbB", "abAB")]
    assert allowed == [True, True, False]


def test_a_cost_by_load_and_distance():
    problem = line_problem()
    problem.add_rule("fuel", RECIPES.load_by_distance(problem, 0.5))
    carried = 9 * 10 + 5 * 10 + 0 * 10 + 3 * 10 + 9 * 40
    assert validate(problem, [list("abcd")]).costs["fuel"] == pytest.approx(0.5 * carried)


def test_districts_beside_a_least_load_are_solved():
    problem = scattered(20, windows=False)
    for stop in problem.stops:
        problem.change_stop(stop.id, info={"district": int(stop.x // 25)})
    problem.add_rule("districts", RECIPES.most_districts(problem, 2))
    solution = solve(problem.add_rule("load", RECIPES.least_load(problem, 40)), max_iterations=2)
    assert solution.status == "feasible"
    for route in solution.routes:
        assert len({problem.stops[id].x // 25 for id in route.stops}) <= 2
        assert route.start_load >= 40
