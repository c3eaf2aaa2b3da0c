"""Huge costs keep their rank, and leave the routes as short as modest ones do."""

import math
import random

import pytest

from tests.problems import solve
from vrpbtw import Matrix, Problem

HUGE = [1e12, 1e15, 2**63, 1e30]


def on_a_line(penalties, **vehicle):
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("van", capacity=3, **vehicle)
    for x, penalty in penalties.items():
        problem.add_linehaul(x, x=x, y=0, demand=1, penalty=penalty)
    return problem


@pytest.mark.parametrize("huge", HUGE)
def test_equal_penalties_leave_out_the_far_stops_and_a_higher_one_is_served(huge):
    penalties = dict.fromkeys((1, 2, 3, 40, 50, 60), huge)
    solution = solve(on_a_line(penalties, count=1), max_iterations=1)
    assert solution.distance == 6
    assert solution.stats.history[-1].cost == pytest.approx(solution.cost, rel=1e-12)
    assert solve(on_a_line(penalties | {50: 2 * huge}, count=1), max_iterations=1).distance == 100


@pytest.mark.parametrize(
    ("penalty", "fixed", "routes", "distance"),
    [(1e18, 1e12, 2, 104), (1e12, 1e18, 0, 0), (4e14, 1e15, 1, 6), (6e14, 1e15, 2, 104)],
)
def test_penalties_keep_their_rank_among_fixed_costs(penalty, fixed, routes, distance):
    problem = on_a_line(dict.fromkeys((1, 2, 3, 40, 50), penalty), fixed_cost=fixed)
    solution = solve(problem, max_iterations=1)
    assert len(solution.routes) == routes
    assert solution.distance == distance


@pytest.mark.parametrize("huge", HUGE)
def test_cells_for_no_road_give_the_routes_of_missing_roads(huge):
    def distance(no_road):
        rng = random.Random(3)
        at = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(13)]
        table = [[no_road if rng.random() < 0.4 else math.dist(a, b) for b in at] for a in at]
        for index, row in enumerate(table):
            row[index] = 0
        problem = Problem().add_depot(0).add_vehicles("van", capacity=5)
        for id in range(1, 13):
            problem.add_linehaul(id, demand=1)
        return solve(problem.set_travel(Matrix(range(13), table)), max_iterations=2).distance

    assert distance(huge) == pytest.approx(distance(math.inf))


@pytest.mark.parametrize(("penalty", "served"), [(1e9, 1), (1e18, 2)])
def test_a_huge_cell_is_driven_only_to_save_a_higher_penalty(penalty, served):
    table = Matrix([0, 1, 2], [[0, 1, 1e12], [1, 0, 1e12], [2, 2, 0]])
    problem = Problem().add_depot(0).add_vehicles("van").add_linehaul(1).set_travel(table)
    solution = solve(problem.add_linehaul(2, penalty=penalty), max_iterations=1)
    assert sum(len(route.stops) for route in solution.routes) == served
