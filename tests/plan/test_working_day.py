"""What a schedule shows, and why a stop is impossible. `test_schedules` checks the optimum."""

import json

import pytest

from tests.problems import line_problem, working_day
from vrpbtw import Break, Matrix, Problem, Solution, read_solution, validate
from vrpbtw.plan.reasons.impossible import Obstacles
from vrpbtw.problem import snapshot_of

DAY = ["bar", "hub", "café", "farm", "shop"]


def far(x=100, stop=(), **vehicle):
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("van", **vehicle)
    return problem.add_linehaul("a", x=x, y=0, **dict(stop))


def rests(problem):
    (route,) = Solution.from_routes(problem, [["a"]]).routes
    return [(rest.start, rest.end, rest.at, rest.window) for rest in route.breaks]


def test_a_day_with_every_rule():
    plan = Solution.from_routes(working_day(), [DAY])
    (route,), (reload,) = plan.routes, plan.routes[0].reloads
    assert plan.validate().ok
    assert route.stops == ("bar", "café", "farm", "shop")
    assert route.trips == (("bar",), ("café", "farm", "shop"))
    assert [visit.load["crates"] for visit in route.visits] == [5, 0, 3, 0]
    assert (route.visits[0].late, route.visits[0].setup) == (15, 10)
    assert (reload.position, reload.start, reload.load) == (1, 610, {"crates": 7})
    assert [(rest.start, rest.end, rest.at) for rest in route.breaks] == [
        (565, 610, "hub"),
        (770, 800, "farm"),
    ]
    assert (route.driving, route.duration, route.overtime) == (380, 530, 50)
    assert route.cost == 380 + 0.5 * 380 + 2 * 50 + 3 * 15
    assert Solution.from_routes(working_day(), plan.routes) == plan


def test_a_long_leg_has_its_rests_on_the_road():
    assert rests(far(breaks=Break(5, after_driving=70))) == [
        (70, 75, None, None),
        (145, 150, None, None),
    ]


def test_one_rest_serves_a_lunch_and_the_driving_limit():
    breaks = [Break(30, window=(90, 110)), Break(45, after_driving=150)]
    assert rests(far(shift=(0, 250), breaks=breaks)) == [(100, 145, "a", (90, 110))]


def test_a_wait_is_listed_only_where_it_is_needed_as_a_rest():
    def waiting(limit):
        problem = far(stop={"window": (200, 200)}, breaks=Break(45, after_driving=limit), start=0)
        return problem.add_depot(0, x=0, y=0, window=(0, 0))

    assert rests(waiting(150)) == [(100, 145, "a", None)]
    assert rests(waiting(200)) == []


def test_a_limit_in_the_wrong_unit_is_a_report():
    (violation,) = validate(far(10**9, breaks=Break(1, after_driving=4.5)), [["a"]]).violations
    assert "drives for 2000000000 with no rest of 1" in violation.message


def test_each_route_of_a_split_shipment_is_at_fault():
    problem = line_problem().add_linehaul("e", x=5, y=0, demand=3).add_shipment("c", "e")
    report = validate(problem, [["a", "c"], ["b", "e", "d"]])
    assert [(one.kind, one.route) for one in report.violations] == [
        ("shipment", 0),
        ("shipment", 1),
    ]
    report = validate(problem, [["a", "c"], ["b", "d"]])
    assert [one.kind for one in report.violations] == ["shipment", "missing"]


def test_the_report_says_where_it_chose_a_vehicle():
    problem = line_problem().add_vehicles("bus", fixed_cost=5)
    (note,) = validate(problem, [("bus", ["a", "c"]), ["b", "d"]]).notes
    assert "was chosen: 'van' for route 2;" in note
    assert validate(problem, [("bus", ["a", "b", "c", "d"])]).notes == ()


def shipping(**terms):
    problem = far(stop=terms).add_backhaul("b", x=0, y=100, window=(150, 160))
    return problem.add_shipment("b", "a")


def verdicts(problem):
    snapshot = snapshot_of(problem)
    return list(map(Obstacles(snapshot, bool).verdict, snapshot.stops))


@pytest.mark.parametrize(
    ("problem", "reason", "words"),
    [
        (far(stop={"pickup": 9}, capacity=5), "capacity", "hands back 9"),
        (
            far(stop={"service": 50, "setup": 20}, breaks=Break(5, after_work=60)),
            "break",
            "takes 70",
        ),
        (far(shift=(0, 220), breaks=Break(30, after_driving=150)), "break", "100 of driving"),
        (far(max_driving=150), "driving", "at least 200"),
        (far(stop={"release": 50, "window": (0, 120)}), "release", "ready at 50, so the earliest"),
        (far(stop={"window": (0, 50), "late_cost": 1, "max_late": 9}), "window", "later than 59"),
        (shipping(window=(0, 200)), "shipment", "collect at 'b' and then deliver at 'a'"),
    ],
)
def test_an_impossible_stop_has_its_reason(problem, reason, words):
    assert {verdict.reason for verdict in verdicts(problem)} == {reason}
    assert words in verdicts(problem)[0].message


def test_a_shipment_falls_with_either_stop():
    own, other = verdicts(shipping(skills=["cold"]))
    assert (own.reason, other.reason) == ("vehicle", "shipment")
    assert "stop 'a' of its shipment" in other.message


def test_a_stop_that_only_a_reload_leads_to_is_not_impossible():
    ids = ["hub", "yard", "a", "b"]
    roads = {("hub", "a"), ("a", "yard"), ("yard", "b"), ("b", "hub")}
    problem = Problem().add_depot("hub").add_depot("yard").add_linehaul("a").add_linehaul("b")
    problem.add_vehicles("van", start="hub", reloads=1, reload_at="yard")
    problem.set_travel(Matrix(ids, [[1 if (a, b) in roads else None for b in ids] for a in ids]))
    assert validate(problem, [["a", "yard", "b"]]).ok
    assert verdicts(problem) == [None, None]


def test_an_odd_figure_in_a_saved_plan_is_only_a_note(tmp_path):
    document = json.loads(Solution.from_routes(working_day(), [DAY]).to_json())
    (tmp_path / "plan.json").write_text(json.dumps(document | {"cost": "n/a"}))
    report = read_solution(tmp_path / "plan.json", working_day()).validate()
    assert report.ok
    assert report.notes == ("the cost of the solution is stated as 'n/a', so not checked",)
