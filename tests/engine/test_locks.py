"""Locks and re-planning at their edges: a valid plan, or a refusal that names the culprit."""

import math
import random

import pytest

from tests.planted import drawn_rules, planted
from tests.problems import solve
from vrpbtw import InputWarning, Matrix, ModelError, Problem, Solution, Status


def begun_day(*locks, count=1, demand=1):
    """At 20 the van has served a, and is on its way to b."""
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("van", count=count)
    for place, id in enumerate("abcd", 1):
        problem.add_linehaul(id, x=10 * place, y=0, service=5, demand=demand)
    problem.as_of(20, Solution.from_routes(problem, [list("abcd")]))
    for lock in locks:
        problem.lock("van", list(lock))
    return problem


@pytest.mark.parametrize("cancelled", ["a", "b", "ab", "c", "abc"])
def test_cancelling_locked_stops_leaves_the_rest_of_the_lock_on_its_route(cancelled):
    problem = begun_day("abc")
    for id in cancelled:
        problem.remove_stop(id)
    (route,) = solve(problem, max_iterations=1).routes
    assert "".join(route.stops) == ("abd" if "c" in cancelled else "abcd")


@pytest.mark.parametrize(
    ("lock", "said"), [("b", "'a', 'b' fixed"), ("ad", "'a', 'b' fixed"), ("c", "left need 2")]
)
def test_a_lock_against_the_past_is_refused(lock, said):
    with pytest.raises(ModelError, match=said):
        solve(begun_day(lock))


def test_a_lock_on_goods_in_another_van_is_refused():
    with pytest.raises(ModelError, match="goods for stop 'd' are on board"):
        solve(begun_day("d", count=2))


def test_a_stop_without_goods_joins_a_trip_under_way_and_one_with_goods_does_not():
    problem = begun_day().add_linehaul("repair", x=35, y=0).add_linehaul("box", x=5, y=0, demand=1)
    solution = solve(problem, max_iterations=1)
    assert ([entry.stop for entry in solution.unserved], solution.cost) == (["box"], 80)


def test_a_lock_of_collections_gets_all_its_deliveries_in_their_windows():
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("van", count=1)
    hours = random.Random(1).sample(range(1, 16), 15)
    for number, hour in enumerate(hours):
        problem.add_backhaul(f"from {number}", x=number, y=1, demand=1)
        problem.add_linehaul(hour, x=number, y=9, demand=1, window=(100 * hour, 100 * hour + 9))
        problem.add_shipment(f"from {number}", hour)
    problem.lock("van", [f"from {number}" for number in range(15)])
    assert solve(problem, max_iterations=1).routes[0].stops[15:] == tuple(range(1, 16))


def on_a_ring(closes):
    no = math.inf
    ring = Matrix(range(4), [[0, 9, no, no], [no, 0, 9, no], [no, no, 0, 9], [9, no, no, 0]])
    problem = Problem().add_depot(0, window=(0, closes)).add_vehicles("van").set_travel(ring)
    for id in (1, 2, 3):
        problem.add_linehaul(id, service=5, penalty=0.1)
    return problem.as_of(50, Solution.from_routes(problem, [[1, 2, 3]]), left={1: 50})


def test_a_van_with_no_road_home_goes_by_stops_that_do_not_pay_or_is_named():
    assert solve(on_a_ring(99), max_iterations=1).routes[0].stops == (1, 2, 3)
    with pytest.raises(ModelError, match=r"route 1: there is no road from \d to 0"):
        solve(on_a_ring(60), max_iterations=1)


def test_a_route_that_left_before_its_new_shift_is_mentioned():
    plan = solve(begun_day(), max_iterations=1)
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("van", shift=(60, 900))
    with pytest.warns(InputWarning, match="route 1 is taken to have left"):
        solve(problem.add_linehaul("c", x=30, y=0).as_of(20, plan), max_iterations=1)


@pytest.mark.parametrize("seed", range(12))
def test_a_locked_day_with_cancelled_stops_is_replanned_whole(seed):
    rng = random.Random(seed)
    problem, plan = planted(seed, 16, drawn_rules(seed) - {"missing_roads", "limits"} | {"locks"})
    problem.as_of(rng.uniform(480, 640), plan)
    visits = [visit for route in plan.routes for visit in route.visits]
    for id in [visit.stop for visit in visits if visit.departure < problem.now][::2]:
        problem.remove_stop(id)
    solution = solve(problem, max_iterations=0)
    assert solution.status is Status.FEASIBLE
    assert solution.cost <= plan.cost + 1e-6
