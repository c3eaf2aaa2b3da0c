import math
import pickle
from collections import Counter

import pytest

from tests.problems import solve
from vrpbtw import (
    Callback,
    Euclidean,
    GreatCircle,
    InputWarning,
    Matrix,
    ModelError,
    Problem,
    Solution,
    validate,
)


def one_way(travel, start, stop, time_unit=None):
    problem = Problem(time_unit=time_unit).set_travel(travel).add_vehicles("van", open_route=True)
    problem.add_depot("hub", **start).add_linehaul("a", **stop)
    return Solution.from_routes(problem, [["a"]])


@pytest.mark.parametrize(
    ("rounding", "x", "distance"),
    [("none", 2.99, 2.59), ("nearest", 2.9, 3), ("truncate1", 2.99, 2.5), ("truncate1", 0.7, 0.3)],
)
def test_euclidean_rounds_the_distance_and_the_time_follows(rounding, x, distance):
    plan = one_way(Euclidean(2, rounding), {"x": 0.4, "y": 0}, {"x": x, "y": 0})
    assert (plan.distance, plan.duration) == pytest.approx((distance, distance / 2))


@pytest.mark.parametrize(
    ("rounding", "x", "distance"),
    [("down", 0.29, 0.29), ("down", 2.999, 2.99), ("up", 0.07, 0.07), ("up", 2.991, 3)],
)
def test_scale_sets_the_step_of_rounding(rounding, x, distance):
    plan = one_way(Euclidean(1, rounding, scale=100), {"x": 0, "y": 0}, {"x": x, "y": 0})
    assert plan.distance == distance
    assert '"scale": 100' in plan.problem.to_json()


def test_great_circle_agrees_with_a_geodesic_on_the_same_sphere():
    from pyproj import Geod

    metres = Geod(a=6_371_008.8, f=0).inv(24.94, 60.17, -122.3, 37.8)[2] * 1.2
    ends = {"lat": 60.17, "lon": 24.94}, {"lat": 37.8, "lon": -122.3}
    plan = one_way(GreatCircle(50, detour=1.2), *ends, time_unit="hours")
    assert (plan.distance, plan.duration) == pytest.approx((metres, metres / 50_000))


@pytest.mark.parametrize("no_road", [None, math.nan, math.inf])
def test_a_gap_in_either_table_means_no_road(no_road):
    plan = one_way(Matrix(["hub", "a"], [[0, 5], [5, 0]], [[0, no_road], [1, 0]]), {}, {})
    assert [violation.kind for violation in plan.validate().violations] == ["unreachable"]


def numbered(travel):
    problem = Problem().add_depot(0).add_vehicles("van").add_vehicles("bus", travel=travel)
    for id in range(1, 6):
        problem.add_linehaul(id)
    return problem.set_travel(travel)


def test_a_callback_is_asked_for_each_pair_at_most_once():
    asked = Counter()

    def distance(origin, destination):
        asked[origin, destination] += 1
        return abs(origin - destination)

    problem = numbered(Callback(distance))
    assert validate(problem, [[1, 2, 3, 4, 5]]).cost == 10
    assert len(asked) == 6
    solve(problem).to_json()
    assert solve(problem.add_linehaul(6)).cost == 12
    assert problem.to_json()
    assert (len(asked), set(asked.values())) == (7 * 6, {1})


def test_a_lambda_is_pickled_as_its_answers():
    problem = pickle.loads(pickle.dumps(numbered(Callback(lambda a, b: abs(a - b)))))
    assert solve(problem).cost == 10
    with pytest.raises(ModelError, match="could not be pickled"):
        solve(problem.add_linehaul(6))


def test_distances_that_stand_in_for_minutes_get_a_warning():
    with pytest.warns(InputWarning, match="distances are taken as travel times in minutes"):
        one_way(Callback(lambda a, b: 5000), {}, {}, time_unit="minutes")


def test_a_bad_answer_names_the_leg():
    with pytest.raises(ModelError, match=r"from 0 to 1.*negative"):
        validate(numbered(Callback(lambda a, b: -1)), [[1]])
