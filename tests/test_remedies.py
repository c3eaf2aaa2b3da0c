"""What a user from OR-Tools tries first."""

import pytest

from tests.problems import line_problem
from vrpbtw import EABCASolver, ModelError, Solution, validate


@pytest.mark.parametrize(
    ("attempt", "remedy"),
    [
        (lambda problem: problem.add_linehaul(9, demand=-4), "use add_backhaul"),
        (lambda problem: problem.add_linehaul(9, demand=[1, 2]), "name the dimensions"),
        (lambda problem: problem.add_vehicles(9, capacity=[15, 20]), "add_vehicles for each"),
        (lambda problem: EABCASolver().solve(problem, time_limit=1), r"Params\(time_limit=1\)"),
        (lambda problem: EABCASolver(seed=2), r"Params\(seed=2\)"),
    ],
)
def test_the_error_says_what_to_write(attempt, remedy):
    with pytest.raises(ModelError, match=remedy):
        attempt(line_problem())


def test_a_vehicle_type_may_come_with_several_routes():
    plan = Solution.from_routes(line_problem(), {"van": [["a", "c"], ["hub", "b", "d", "hub"]]})
    assert [route.stops for route in plan.routes] == [("a", "c"), ("b", "d")]


@pytest.mark.parametrize("reloads", [0, 1])
def test_a_depot_too_many_is_explained(reloads):
    report = validate(line_problem(reloads=reloads), [["hub", *"abcd", "hub", "hub"]])
    assert "at most once at each end" in str(report)
