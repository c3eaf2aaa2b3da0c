import copy
import io
import json

import pytest

from vrpbtw import FormatError, InputWarning, Solution, read_problem, read_solution, validate

DAY = {
    "vehicles": [
        {"id": 1, "start_index": 0, "end_index": 0, "capacity": [4], "costs": {"fixed": 500}},
        {"id": 2, "end_index": 0, "capacity": [9], "speed_factor": 0.5, "type": "slow"},
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [3], "pickup": [1], "description": "bakery"},
        {"id": 2, "location_index": 2, "pickup": [2], "priority": 1},
    ],
    "shipments": [
        {
            "amount": [5],
            "pickup": {"id": 1, "location_index": 2},
            "delivery": {"id": 3, "location_index": 1},
        }
    ],
    "matrices": {"car": {"durations": [[0, 10, 20], [11, 0, 30], [21, 31, 0]]}},
}


def day_with(part=None, **keys):
    """The day as an open file, with these keys set in its first job or vehicle."""
    document = copy.deepcopy(DAY)
    (document[part][0] if part else document).update(keys)
    return io.StringIO(json.dumps(document))


def test_tasks_vehicles_and_costs_keep_vrooms_meaning():
    problem = read_problem(day_with())
    assert [(stop.id, stop.kind, stop.demand, stop.pickup) for stop in problem.stops] == [
        (1, "linehaul", 3, 1),
        (2, "backhaul", 2, 0),
        ("pickup 1", "backhaul", 5, 0),
        (3, "linehaul", 5, 0),
    ]
    plan = Solution.from_routes(problem, [(1, [1]), (2, [2, "pickup 1", 3])])
    assert plan.status == "feasible"
    assert [route.cost for route in plan.routes] == [500 + 10 + 11, 2 * (31 + 11)]
    assert problem.stops[0].info == {"description": "bakery"}


def test_priority_comes_first_then_the_number_of_tasks_then_cost():
    problem = read_problem(day_with())
    plans = [[(1, [2])], [(2, [1, "pickup 1", 3])], [(1, [1])], []]
    costs = [validate(problem, plan).cost for plan in plans]
    assert costs == sorted(set(costs))


def test_a_duration_by_type_is_read_where_all_vehicles_agree():
    problem = read_problem(day_with("jobs", service=5, service_per_type={"slow": 5, "bike": 9}))
    assert problem.stops[0].service == 5


def test_times_by_type_and_the_price_of_tasks():
    day = json.load(day_with("jobs", service=5, service_per_type={"slow": 9}, setup=2))
    day["jobs"][0]["setup_per_type"] = {"slow": 4}
    day["vehicles"][1]["costs"] = {"per_task_hour": 7200}
    usual, slow = (Solution.from_routes(read_problem(day), [(id, [1])]).routes[0] for id in (1, 2))
    assert (usual.duration, usual.cost) == (10 + 2 + 5 + 11, 500 + 10 + 11)
    assert (slow.start_depot, slow.duration, slow.cost) == (None, 4 + 9 + 22, 2 * (4 + 9) + 22)


def test_steps_are_a_plan_and_no_rule():
    steps = [{"type": "start"}, {"type": "job", "id": 2}, {"type": "end"}]
    with pytest.warns(InputWarning, match="'steps' of vehicle 1"):
        problem = read_problem(day_with("vehicles", steps=steps))
    (route,) = read_solution(day_with("vehicles", steps=steps), problem).routes
    assert (route.vehicle, route.stops) == (1, (2,))


@pytest.mark.parametrize(
    ("part", "keys", "words"),
    [
        ("jobs", {"service_per_type": [9]}, r"jobs\[0\]: 'service_per_type' is \[9\]"),
        ("jobs", {"time_window": [0, 9]}, "did you mean 'time_windows'"),
        ("jobs", {"location_index": 3}, "'location_index' is 3"),
        ("jobs", {"location_index": None}, "'location_index' is missing"),
        ("jobs", {"delivery": [1, 1]}, "'delivery' has 2 numbers"),
        ("jobs", {"id": 2}, "2 tasks are job 2"),
        ("vehicles", {"costs": {"per_km": 9}}, "'per_km' needs a 'distances' matrix"),
        ("vehicles", {"profile": "bike"}, "'profile' is 'bike'"),
        ("vehicles", {"breaks": [{"id": 1, "max_load": [0]}]}, "'max_load' is not supported"),
        ("vehicles", {"breaks": [{"id": 1, "time_windows": [[0, 1], [5, 6]]}]}, "are several"),
        ("vehicles", {"steps": [{"type": "start", "service_at": 5}]}, "'service_at'"),
        ("vehicles", {"start_index": None, "end_index": None}, "both missing"),
        (None, {"matrices": {"car": {"durations": [[0, 1], [1]]}}}, "no square table"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(part, keys, words):
    with pytest.raises(FormatError, match=words):
        read_problem(day_with(part, **keys))


def test_without_matrices_places_are_longitude_then_latitude():
    vehicle, job = {"id": 1, "start": [24.9, 60.1]}, {"id": 1, "location": [25.0, 60.2]}
    with pytest.warns(InputWarning, match="routing server"):
        problem = read_problem({"vehicles": [vehicle], "jobs": [job]})
    assert (problem.depots[0].lat, problem.stops[0].lon, problem.travel) == (60.1, 25.0, None)
    assert problem.vehicles[0].open_route
