import io
import json

import pytest

from tests.problems import every_feature, line_problem, solve
from vrpbtw import (
    FormatError,
    InputWarning,
    Reason,
    Solution,
    Status,
    prove,
    read_problem,
    read_solution,
)


@pytest.fixture
def pier(samples):
    return read_problem(samples / "listed_backhauls.vrp")


@pytest.mark.parametrize("name", ["pier.sol", "pier.tour", "pier_plan.csv", "pier_vroom.json"])
def test_every_format_gives_the_same_plan(pier, samples, name):
    solution = read_solution(samples / name, pier)
    assert sorted(route.stops for route in solution.routes) == [(2, 3), (4, 5)]
    assert solution.validate().violations == ()


@pytest.mark.parametrize("stated", ["121.656", "121.6", "122", "121", "121657", "1.21656"])
def test_a_cost_may_be_scaled_or_rounded(pier, edited, stated):
    assert read_solution(edited("pier.sol", ("121.66", stated)), pier).status is Status.FEASIBLE


@pytest.mark.parametrize(("stated", "amount"), [("120", 1.656), ("121.8", 0.144), ("12400", 2.344)])
def test_a_false_cost_is_a_claim(pier, edited, stated, amount):
    (violation,) = read_solution(edited("pier.sol", ("121.66", stated)), pier).validate().violations
    assert (violation.kind, violation.amount) == ("claim", pytest.approx(amount, abs=1e-3))


def test_a_cost_under_another_rounding_says_which(pier, edited):
    (violation,) = (
        read_solution(edited("pier.sol", ("121.66", "121.4")), pier).validate().violations
    )
    assert "rounding='truncate1'" in violation.message


def test_an_impossible_time_is_a_claim(pier, edited):
    path = edited(
        "pier_vroom.json",
        ('"arrival": 30, "waiting_time": 20', '"arrival": 25, "waiting_time": 25'),
    )
    (violation,) = read_solution(path, pier).validate().violations
    assert (violation.kind, violation.route, violation.stop, violation.amount) == ("claim", 1, 4, 5)


def test_a_number_beyond_the_problem_is_unknown(pier, edited):
    report = read_solution(edited("pier.sol", (": 1 2", ": 1 2 99")), pier).validate()
    assert [(violation.kind, violation.stop) for violation in report.violations] == [
        ("unknown", "#99")
    ]


@pytest.mark.filterwarnings("ignore::vrpbtw.InputWarning")
def test_our_csv_survives_a_spreadsheet(tmp_path):
    problem = line_problem(capacity=99).add_linehaul("007", x=1, y=0)
    header, *rows = (
        Solution.from_routes(problem, [["007", "a", "c"], ["b", "d"]]).to_csv().splitlines()
    )

    def read(lines):
        (tmp_path / "plan.csv").write_text(
            "\n".join([header, *lines]).replace(",007,", ",7,") + "\n"
        )
        return [route.stops for route in read_solution(tmp_path / "plan.csv", problem).routes]

    with pytest.warns(InputWarning, match="not in the order of the sequence column"):
        assert read(rows[::-1]) == [("007", "a", "c"), ("b", "d")]
    assert read(row.replace("2,van,1,", "1,van,2.5,") for row in rows) == [
        ("007", "a", "b", "c"),
        ("d",),
    ]
    with pytest.raises(FormatError, match=r"line 5, column 3.*line 2 has the same place"):
        read(row.replace("2,van,1,", "1,van,1,") for row in rows)


def test_an_unread_column_is_told_and_can_be_mapped(tmp_path):
    (tmp_path / "plan.csv").write_text("route,stop,Folge\n1,a,2\n1,c,1\n")
    with pytest.warns(InputWarning, match="'Folge' was not read"):
        assert read_solution(tmp_path / "plan.csv", line_problem()).routes[0].stops == ("a", "c")
    with pytest.warns(InputWarning, match="sequence column, which was followed"):
        plan = read_solution(tmp_path / "plan.csv", line_problem(), columns={"Folge": "sequence"})
    assert plan.routes[0].stops == ("c", "a")


def test_json_round_trips_every_feature(tmp_path):
    problem = every_feature()
    solution = prove(solve(problem))
    problem.to_json(tmp_path / "problem.json")
    solution.to_json(tmp_path / "solution.json")
    problem_again = read_problem(tmp_path / "problem.json")
    again = read_solution(tmp_path / "solution.json", problem_again)
    assert (problem_again, again, again.stats) == (problem, solution, solution.stats)
    assert again.to_geojson() == solution.to_geojson()


def test_files_of_format_version_1_still_open(samples):
    problem = read_problem(samples / "problem.v1.json")
    solution = read_solution(samples / "solution.v1.json", problem)
    assert problem == every_feature()
    assert (solution.status, solution.lower_bound) == (Status.OPTIMAL, pytest.approx(solution.cost))
    assert {entry.reason for entry in solution.unserved} >= {Reason.CAPACITY}
    assert solution.stats.history


def test_a_saved_proof_does_not_carry_over_to_another_problem(samples):
    problem = every_feature().add_vehicles("free", start="hub", distance_cost=0)
    solution = read_solution(samples / "solution.v1.json", problem)
    assert (solution.status, solution.lower_bound) == (Status.FEASIBLE, None)


def test_a_figure_changed_in_our_json_is_a_claim(samples, tmp_path):
    document = json.loads((samples / "solution.v1.json").read_text(encoding="utf-8"))
    document["cost"] *= 10
    document["routes"][0]["visits"][0]["arrival"] -= 1
    (tmp_path / "plan.json").write_text(json.dumps(document))
    solution = read_solution(tmp_path / "plan.json", every_feature())
    assert [violation.kind for violation in solution.validate().violations] == ["claim", "claim"]
    assert solution.status is Status.INVALID


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 99', "upgrade vrpbtw"),
        ('"max_stops"', '"max_stop"', r"vehicles\[0\].*did you mean 'max_stops'"),
        ('"name": "everything"', '"name": "a", "name": "b"', "twice"),
        ('"everything"', "[" * 70 + "]" * 70, "nested"),
        ('"everything"', "[" * 10**6, "nested"),
    ],
    ids=["newer", "unknown key", "repeated key", "deep", "endless"],
)
def test_a_flaw_in_saved_json_is_named(edited, old, new, words):
    with pytest.raises(FormatError, match=words):
        read_problem(edited("problem.v1.json", (old, new)))


@pytest.mark.parametrize(
    ("text", "is_cut"),
    [
        ('{"routes": [[1, 2', True),
        ('{"name": "tues', True),
        ('{"open": tru', True),
        ('{"depot": {"x": 1}\n', False),
        ('{"name": "tuesday}', False),
        ('{"a": 1 "b": 2}', False),
        ('{"a": 1} x', False),
    ],
)
def test_only_json_that_stops_short_is_called_cut_off(text, is_cut):
    with pytest.raises(FormatError, match="line") as refusal:
        read_problem(io.StringIO(text))
    assert ("cut off" in str(refusal.value)) == is_cut
