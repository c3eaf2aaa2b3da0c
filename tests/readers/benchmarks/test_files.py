import csv

import pytest

from vrpbtw import FormatError, read_problem, read_solution

PIER = "listed_backhauls.vrp"


def test_published_plans_have_their_costs_and_just_their_broken_rules(data):
    with (data / "expected.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 51
    for row in rows:
        problem = read_problem(data / row["problem"], rounding=row["rounding"])
        solution = read_solution(data / row["solution"], problem)
        report = solution.validate()
        assert report.cost == pytest.approx(float(row["cost"]), abs=1e-3), row
        assert {violation.kind for violation in report.violations} == set(
            row["broken_rules"].split()
        ), row
        assert len(solution.routes) == int(row["routes"]), row


def test_both_backhaul_dialects_give_one_problem(samples, edited):
    amounts = edited(PIER, ("4 3\n5 6\n", "4 0\n5 0\n"), ("4 5 -1\n", "1 0\n2 0\n3 0\n4 3\n5 6\n"))
    problem = read_problem(samples / PIER)
    assert [(stop.id, stop.kind, stop.demand) for stop in problem.stops] == [
        (2, "linehaul", 4),
        (3, "linehaul", 5),
        (4, "backhaul", 3),
        (5, "backhaul", 6),
    ]
    assert read_problem(amounts) == problem


def test_options_cut_the_customers_and_free_the_fleet(samples):
    problem = read_problem(samples / PIER, customers=2, unlimited_fleet=True, rounding="nearest")
    assert [stop.id for stop in problem.stops] == [2, 3]
    assert (problem.vehicles[0].count, problem.travel.rounding) == (None, "nearest")


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_matrices_and_a_last_depot(layout, weights, tmp_path):
    (tmp_path / "m.vrp").write_text(
        f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        "EDGE_WEIGHT_SECTION\n"
        f"{weights}\nDEMAND_SECTION\n1 1\n2 1\n3 1\n4 0\n"
        "BACKHAUL_SECTION\n1 -1\nDEPOT_SECTION\n4\nEOF"
    )
    problem = read_problem(tmp_path / "m.vrp")
    assert problem.travel.distance.tolist() == [
        [0, 1, 2, 3],
        [1, 0, 4, 5],
        [2, 4, 0, 6],
        [3, 5, 6, 0],
    ]
    assert (problem.depots[0].id, problem.backhaul_only_routes) == (4, False)


def test_solomon(samples):
    problem = read_problem(samples / "solomon.txt")
    stop, (vehicle,) = problem.stops[1], problem.vehicles
    assert (problem.name, problem.depots[0].window, vehicle.count, vehicle.capacity) == (
        "QUAY",
        (0, 400),
        3,
        50,
    )
    assert (stop.id, stop.x, stop.y, stop.demand, stop.windows, stop.service) == (
        2,
        22,
        15,
        25,
        ((60, 150),),
        5,
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 20 3\n", "3 20 x\n", "line 11, column 6"),
        ("3 20 3\n", "", "4 of its 5 rows"),
        ("3 20 100", "3 100 20", "stop 3: window"),
        ("DIMENSION : 5", "DIMENSION : 1000000000", "limit"),
        ("CAPACITY", "CAPACTY", "did you mean 'CAPACITY'"),
        ("DEPOT_SECTION", "DRAFT_LIMIT_SECTION\n1 0\nDEPOT_SECTION", "might be a rule"),
        ("VRPBTW", "SOP", "not supported"),
        ("4 5 -1", "4 9 -1", "lists 9"),
    ],
)
def test_a_flaw_is_named(edited, old, new, words):
    with pytest.raises(FormatError, match=words):
        read_problem(edited(PIER, (old, new)))


def test_an_unknown_key_can_be_skipped_by_name(samples, edited):
    path = edited(PIER, ("TYPE : VRPBTW", "AUTHOR : someone\nTYPE : VRPBTW"))
    assert read_problem(path, ignore=["author"]) == read_problem(samples / PIER)


def test_a_file_cut_anywhere_is_refused(samples, tmp_path):
    text = (samples / PIER).read_text()
    for length in range(text.rindex("-1") + 2):
        (tmp_path / "cut.vrp").write_text(text[:length])
        with pytest.raises(FormatError):
            read_problem(tmp_path / "cut.vrp")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.vrp").open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(FormatError, match="over the limit of 256 MiB"):
        read_problem(tmp_path / "huge.vrp")
