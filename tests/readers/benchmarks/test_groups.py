import io

import pytest

from vrpbtw import FormatError, Relation, read_problem, read_solution

FILE = """NAME: groups
TYPE: GVRP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 5 0
4 0 4
MUTUALLY_EXCLUSIVE_GROUP_SECTION
1 3 2
2 4
DEPOT_SECTION
1
EOF
"""


def test_a_row_is_a_number_and_its_nodes():
    assert read_problem(io.StringIO(FILE)).relations["serve_one_of"] == (Relation((3, 2)),)


@pytest.mark.parametrize(
    ("row", "words"), [("2 1", "lists 1, which is no customer"), ("2 9", "lists 9"), ("2", "add")]
)
def test_a_row_needs_customers(row, words):
    with pytest.raises(FormatError, match=f"line 12.*{words}"):
        read_problem(io.StringIO(FILE.replace("2 4\n", f"{row}\n")))


def test_published_plans_are_valid_at_their_costs(data):
    paths = sorted((data / "one-of").glob("*.vrp"))
    plans = [read_solution(path.with_suffix(".sol"), read_problem(path)) for path in paths]
    assert {(plan.status, plan.unserved) for plan in plans} == {("feasible", ())}
    assert [plan.cost for plan in plans] == [2460, 18078056, 8307512, 458, 659, 786]
