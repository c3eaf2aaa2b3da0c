import copy
import datetime as dt
import math
import pickle

import attrs
import numpy as np
import pytest

from tests.problems import every_feature, line_problem
from vrpbtw import Euclidean, GreatCircle, Matrix, ModelError, Problem, Solution, validate


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda p: p.add_linehaul("a", x=1, y=1), ["'a'", "duplicate"]),
        (lambda p: p.add_depot("a", x=1, y=1), ["'a'", "duplicate"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, demand=-1), ["'e'", "demand", "negative"]),
        (lambda p: p.add_linehaul("e", x=math.nan, y=1), ["'e'", "x", "NaN"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, service=math.inf), ["'e'", "service", "finite"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, demand="3"), ["'e'", "give a number"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, demand=10**400), ["'e'", "demand"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, window=(120, 60)), ["'e'", "closes before"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, window=(1, 2, 3)), ["'e'", "one pair"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, window=[]), ["'e'", "0 windows"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, window=("8:00", "9:00")), ["'e'", "time_unit"]),
        (lambda p: p.add_linehaul("e", x=1), ["'e'", "x and y"]),
        (lambda p: p.add_linehaul("e"), ["'e'", "no x and y"]),
        (lambda p: p.add_linehaul("e", lat=122.3, lon=37.8), ["'e'", "swapped"]),
        (lambda p: p.add_linehaul("e", lat=37.8, lon=122.3), ["'e'", "GreatCircle"]),
        (lambda p: p.add_linehaul(1.5, x=1, y=1), ["1.5", "whole number"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, vehicles=["vann"]), ["'e'", "did you mean 'van'"]),
        (lambda p: p.add_linehaul("e", x=1, y=1, demand={"kg": 1}), ["'e'", "plain number"]),
        (lambda p: p.add_vehicles("van"), ["'van'", "taken"]),
        (lambda p: p.add_vehicles("bus", count=1.5), ["'bus'", "count"]),
        (lambda p: p.add_vehicles("bus", start="a"), ["'bus'", "not a depot"]),
        (lambda p: p.add_vehicles("bus", open_route=True, end="hub"), ["'bus'", "open route"]),
        (lambda p: p.add_vehicles("bus", capacity={"kg": 5}), ["'bus'", "same dimensions"]),
        (lambda p: p.add_depot("yard", x=1, y=1), ["'van'", "several depots"]),
        (lambda p: p.lock("van", ["a", "hub"]), ["'hub'", "not a stop"]),
        (lambda p: p.lock("van", ["a"]).lock("van", ["a"]), ["'a'", "locked twice"]),
        (lambda p: p.set_travel("euclidean"), ["Euclidean()"]),
        (lambda p: p.set_travel(GreatCircle(30)), ["time unit"]),
        (lambda p: p.set_travel(Euclidean(speed=0)), ["speed", "above 0"]),
        (lambda p: p.set_travel(Euclidean(rounding="nearst")), ["did you mean 'nearest'"]),
        (lambda p: p.set_travel(Matrix("hub", [[0]])), ["'a'", "not among the ids"]),
        (lambda p: Matrix([1, 2], [[0, 1]]), ["shape (1, 2)"]),
        (lambda p: Matrix([1, 2], [[0, 1], [1]]), ["1 numbers in the row of 2"]),
        (lambda p: Matrix([1, 2], [[0, -1], [1, 0]]), ["from 1 to 2", "-1"]),
        (lambda p: Matrix([1, 2], np.ones((2, 2), "m8[s]")), ["timedeltas"]),
        (lambda p: p.lock("van", {"a", "b"}), ["no order"]),
        (lambda p: Matrix([1, 1], [[0, 1], [1, 0]]), ["listed twice"]),
        (lambda p: Matrix(range(10**5), None), ["over the limit"]),
        (lambda p: Problem().add_vehicles("van"), ["no depot"]),
        (lambda p: Problem().add_depot("hub", x=0, y=0), ["no vehicles"]),
    ],
)
def test_bad_input_is_named(edit, words):
    with pytest.raises(ModelError) as caught:
        validate(edit(line_problem()), [])
    assert [word for word in words if word not in str(caught.value)] == []


def test_a_refused_call_changes_nothing():
    problem = line_problem()
    with pytest.raises(ModelError):
        problem.add_linehaul("e", x=1, y=1, demand=-1)
    assert problem == line_problem()


def test_a_dimension_that_a_vehicle_omits_is_an_error():
    problem = Problem().add_depot(0, x=0, y=0).add_vehicles("van", capacity={"kg": 5})
    with pytest.raises(ModelError, match=r"'van'.*has no 'm3'.*stop 1"):
        validate(problem.add_linehaul(1, x=0, y=1, demand={"m3": 1}), [])


def test_calls_may_come_in_any_order():
    problem = Problem().lock("van", ["a"]).add_linehaul("a", x=3, y=4, vehicles="van")
    problem.add_vehicles("van", start="hub").add_depot("hub", x=0, y=0)
    assert validate(problem, [["a"]]).cost == 10


@pytest.mark.parametrize(
    ("given", "minutes"),
    [
        ("08:30", 510),
        ("8:30 AM", 510),
        ("12:15 am", 15),
        ("5 pm", 1020),
        ("08:30:30", 510.5),
        ("26:00", 1560),
        (dt.time(8, 30), 510),
        (dt.timedelta(hours=1.5), 90),
        (np.timedelta64(90, "s"), 1.5),
        (8.5, 8.5),
    ],
)
def test_times_become_numbers_in_the_unit(given, minutes):
    (stop,) = Problem(time_unit="minutes").add_linehaul("a", window=(given, None)).stops
    assert stop.windows == ((minutes, math.inf),)


def test_windows_are_sorted_and_merged():
    (stop,) = Problem().add_linehaul("a", window=[(50, 60), (0, 10), (10, 20)]).stops
    assert stop.windows == ((0, 20), (50, 60))


def test_numpy_scalars_become_plain_values():
    problem = Problem().add_depot(np.int64(0), x=np.float32(0), y=np.int8(0))
    problem.add_vehicles(np.str_("van"), count=np.int32(2), capacity=np.float64(5))
    problem.add_linehaul(np.int64(1), x=3, y=4, demand=np.uint8(2), window=np.array([0, 9]))
    (route,) = Solution.from_routes(problem, np.array([[0, 1, 0]])).routes
    assert (route.stops, route.vehicle, route.distance) == ((1,), "van", 10)
    assert (type(route.stops[0]), type(route.vehicle)) == (int, str)


def test_a_solution_keeps_the_problem_as_it_was():
    problem = line_problem()
    solution = Solution.from_routes(problem, [["a", "b", "c", "d"]])
    problem.add_linehaul("e", x=1, y=1)
    solution.problem.add_linehaul("f", x=1, y=1)
    assert solution.validate().ok
    assert [violation.stop for violation in validate(problem, solution).violations] == ["e"]
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        problem.stops[0].service = 1


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))]
)
def test_clones_are_equal_and_independent(clone):
    problem = every_feature()
    twin = clone(problem)
    assert twin == problem
    assert twin.add_linehaul("new", lat=60.1, lon=24.9) != problem
