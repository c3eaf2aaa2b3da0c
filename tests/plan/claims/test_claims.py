import io
import math

import pytest

from vrpbtw import Break, Matrix, Problem, Solution, read_solution, validate

JOB = {"type": "job", "id": 7}


def errand(unit="seconds", travel=600, **job):
    """One stop, 7 km and ten minutes away."""
    matrix = Matrix([0, 7], [[0, 7000], [7000, 0]], [[0, travel], [travel, 0]])
    return Problem(time_unit=unit).add_depot(0).add_linehaul(7, **job).set_travel(matrix)


def reply(steps=(JOB,), summary=None, **route):
    routes = [{"vehicle": 1, "steps": list(steps), **route}]
    return {"code": 0, "summary": summary or {}, "routes": routes}


def timed(leaves, arrives, ends, *between, **job):
    visit = JOB | {"arrival": arrives} | job
    return [{"type": "start", "arrival": leaves}, visit, *between, {"type": "end", "arrival": ends}]


def broken(problem, plan):
    return [violation.kind for violation in validate(problem, plan).violations]


@pytest.mark.parametrize(("small", "big"), [(1, 2), ("1", "2")])
def test_vrooms_vehicle_is_the_one_checked(small, big):
    problem = errand(demand=3).add_vehicles(small, capacity=2).add_vehicles(big, capacity=5)
    assert broken(problem, reply(vehicle=1)) == ["capacity"]
    assert broken(problem, reply(vehicle=2)) == []


def test_a_description_names_the_type_and_otherwise_the_report_says_that_we_chose():
    problem = errand(demand=3).add_vehicles("small", capacity=2).add_vehicles("big", capacity=5)
    assert broken(problem, reply(description="Small")) == ["capacity"]
    report = validate(problem, reply())
    assert report.ok
    assert report.notes


def test_one_vehicle_cannot_drive_two_routes():
    problem = errand().add_linehaul(8, node=7).add_vehicles("van")
    plan = reply()
    plan["routes"].append({"vehicle": 1, "steps": [{"type": "job", "id": 8}]})
    assert broken(problem, plan) == ["claim"]


@pytest.mark.parametrize(
    ("rates", "cost"),
    [
        ({}, 1000 + 1200),
        ({}, 1000 + 14_000),
        ({"distance_cost": 0.1}, 1000 + 1200 + 1400),
        ({"distance_cost": 0.1, "driving_cost": 2}, 1000 + 2400 + 1400),
        ({"distance_cost": 0, "time_cost": 2}, 1000 + 2400),
    ],
)
def test_vrooms_cost_has_no_service_and_no_penalties(rates, cost):
    problem = errand(service=300).add_vehicles("van", fixed_cost=1000, **rates)
    report = validate(problem.add_linehaul(8, node=7, penalty=5000), reply(summary={"cost": cost}))
    assert (report.violations, report.notes) == ((), ())


@pytest.mark.parametrize("cost", [2399, 2401, 24_000, 40])
def test_a_cost_against_the_problems_rates_is_false(cost):
    problem = errand().add_vehicles("van", distance_cost=0, driving_cost=2)
    assert broken(problem, reply(summary={"cost": cost})) == ["claim"]


def test_a_cost_at_unknown_rates_is_not_checked_but_must_add_up():
    problem = errand().add_vehicles("van", fixed_cost=1000)
    report = validate(problem, reply(summary={"cost": 5555}, cost=5555))
    assert report.ok
    assert "not checked" in str(report)
    assert broken(problem, reply(summary={"cost": 5556}, cost=5555)) == ["claim"]
    assert broken(problem, reply(summary={"cost": 999})) == ["claim"]


def test_one_route_shows_the_rates_of_its_whole_type():
    problem = errand().add_linehaul(8, node=7).add_vehicles("van")
    second = {"vehicle": 2, "cost": 1300, "steps": [{"type": "job", "id": 8}]}
    for first, kinds in ((1200, ["claim"]), (1300, [])):
        plan = reply(cost=first)
        plan["routes"].append(second)
        assert broken(problem, plan) == kinds


def test_figures_are_not_held_against_a_type_that_we_chose():
    problem = errand(demand=3)
    for name, capacity, fixed_cost in (("tiny", 2, 50), ("small", 3, 100), ("big", 9, 500)):
        rates = {"fixed_cost": fixed_cost, "distance_cost": 0, "driving_cost": 1}
        problem.add_vehicles(name, capacity=capacity, **rates)
    report = validate(problem, reply(cost=1700))
    assert report.ok
    assert "fit vehicle type 'big'" in report.notes[-1]
    assert broken(problem, reply(cost=1250)) == ["claim"]


def test_vrooms_totals_are_seconds_and_metres():
    problem = errand("minutes", travel=10).add_vehicles("van")
    assert broken(problem, reply(timed(0, 600, 1200), duration=1200, distance=14_000)) == []
    assert broken(problem, reply(duration=20)) == broken(problem, reply(distance=140)) == ["claim"]
    assert broken(problem, reply(timed(0, 10, 20))) == ["claim", "claim"]


def test_without_a_time_unit_the_travel_time_sets_one_proportion():
    problem = errand(None).add_vehicles("van")
    report = validate(problem, reply(timed(0, 6000, 12_000), {"duration": 12_000}))
    assert report.ok
    assert "10 times" in report.notes[0]
    assert broken(problem, reply(timed(0, 600, 1200), {"duration": 12_000})) == ["claim", "claim"]


def test_a_stop_is_on_a_route_or_unassigned():
    problem = errand(penalty=9).add_linehaul(8, node=7, penalty=9).add_vehicles("van")
    verdicts = [
        validate(problem, reply() | {"unassigned": [{"id": id} for id in ids]}).ok
        for ids in ([8], [], [7, 8])
    ]
    assert verdicts == [True, False, False]


@pytest.mark.parametrize("terms", [{"service": 50}, {"setup": 30, "service": 20}])
def test_a_window_bounds_the_start_of_setup(terms):
    problem = errand(window=(0, 610), **terms).add_vehicles("van")
    assert broken(problem, reply(timed(0, 600, 1250, setup=30, service=20))) == []
    assert broken(problem, reply(timed(0, 600, 1220, setup=30, service=20))) == ["claim"]


def test_a_stated_start_may_be_late_only_up_to_the_cap():
    problem = errand(window=(0, 610), late_cost=1, max_late=100).add_vehicles("van")
    assert broken(problem, reply(timed(100, 700, 1300))) == []
    assert broken(problem, reply(timed(120, 720, 1320))) == ["claim"]


def test_stated_times_keep_the_release_and_the_longest_duration():
    problem = errand(release=100).add_vehicles("van", max_duration=1300)
    assert broken(problem, reply(timed(100, 700, 1400))) == []
    assert broken(problem, reply(timed(0, 600, 1200))) == ["claim"]
    assert broken(problem, reply(timed(100, 700, 1500))) == ["claim"]


def test_stated_times_leave_room_for_a_break():
    problem = errand().add_vehicles("van", breaks=Break(100, window=(650, 800)))
    lunch = {"type": "break", "id": 1, "service": 100}
    assert broken(problem, reply(timed(0, 600, 1300))) == []
    assert broken(problem, reply(timed(0, 600, 1300, lunch | {"arrival": 700}))) == []
    assert broken(problem, reply(timed(750, 1350, 1950))) == []
    assert broken(problem, reply(timed(0, 600, 1200))) == ["claim"]
    assert broken(problem, reply(timed(0, 600, 1300, lunch | {"arrival": 900}))) == ["claim"]
    assert broken(problem, reply(timed(0, 600, 1250, lunch | {"arrival": 700}))) == ["claim"]


def test_stated_times_leave_room_for_rests_after_driving():
    problem = errand().add_vehicles("van", breaks=Break(100, after_driving=400))
    assert broken(problem, reply(timed(0, 700, 1400))) == []
    assert broken(problem, reply(timed(0, 800, 1400))) == ["claim"]


def test_under_as_of_stated_times_are_those_that_happened():
    problem = errand(service=100).add_vehicles("van")
    problem.as_of(900, Solution.from_routes(problem, [[7]]), left={7: 850})
    assert broken(problem, reply(timed(0, 600, 1450))) == []
    assert broken(problem, reply(timed(0, 600, 1300))) == ["claim"]
    assert broken(problem, reply(timed(50, 650, 1450))) == ["claim", "claim"]


@pytest.fixture
def triangle():
    """A route through its two stops is 1 + 1 + sqrt(2) long."""
    problem = Problem().add_depot(0, x=0, y=0).add_vehicles("van")
    return problem.add_linehaul(1, x=1, y=0).add_linehaul(2, x=1, y=1)


@pytest.mark.parametrize(
    "line", ["Cost: inf", "Cost nan", "Cost:", "Cost: 3,414", "Cost -1", "Cost n/a", "Cost 341"]
)
def test_an_odd_cost_is_a_note_and_the_routes_are_checked(triangle, line):
    whole = read_solution(io.StringIO(f"Route #1: 1 2\n{line}\n"), triangle).validate()
    assert whole.ok
    assert "not checked" in whole.notes[0]
    assert whole.cost == pytest.approx(2 + math.sqrt(2))
    short = read_solution(io.StringIO(f"Route #1: 1\n{line}\n"), triangle).validate()
    assert "missing" in [violation.kind for violation in short.violations]


@pytest.mark.parametrize(
    "line", ["Cost 3.41 (optimal)", "cost = 3,4", "Cost: 3414", "Cost 3.414e0"]
)
def test_a_cost_in_a_known_unit_is_checked(triangle, line):
    report = read_solution(io.StringIO(f"Route #1: 1 2\n{line}\n"), triangle).validate()
    assert (report.violations, report.notes) == ((), ())
    wrong = read_solution(io.StringIO(f"Route #1: 1 2\n{line.replace('3', '4')}\n"), triangle)
    assert wrong.status == "invalid"


def test_a_cost_that_is_the_distance_alone_is_a_note():
    problem = errand().add_vehicles("van", fixed_cost=500)
    report = read_solution(io.StringIO("Route #1: 1\nTotal cost: 14000\n"), problem).validate()
    assert report.ok
    assert "distance alone" in report.notes[0]
