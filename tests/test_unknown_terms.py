"""A term that someone adds to a record, and forgets everywhere else, gives no wrong answer."""

import attrs
import pytest

from tests.problems import line_problem
from vrpbtw import EABCAParams, EABCASolver, ModelError, Solution, Status, Stop, VehicleType, prove


@attrs.frozen(kw_only=True)
class StopWithRebate(Stop):
    rebate: float = 0.0


@attrs.frozen(kw_only=True)
class VehicleWithRebate(VehicleType):
    rebate: float = 0.0


def with_new_term(where, value):
    problem = line_problem()
    records, old, new = {
        "stop": (problem._sites, Stop, StopWithRebate),
        "vehicle": (problem._vehicles, VehicleType, VehicleWithRebate),
    }[where]
    for id, record in records.items():
        if isinstance(record, old):
            records[id] = new(**attrs.asdict(record, recurse=False), rebate=value)
    return problem


@pytest.mark.parametrize("where", ["stop", "vehicle"])
def test_the_prover_gives_no_bound_and_names_it(where):
    proved = prove(Solution.from_routes(with_new_term(where, 5), [list("abcd")]))
    assert (proved.status, proved.lower_bound) == (Status.FEASIBLE, None)
    assert "rebate" in proved.proof_note
    unused = prove(Solution.from_routes(with_new_term(where, 0), [list("abcd")]))
    assert unused.status is Status.OPTIMAL


@pytest.mark.parametrize("where", ["stop", "vehicle"])
@pytest.mark.parametrize("params", [EABCAParams.paper, EABCAParams])
def test_both_searches_refuse_it_by_name(where, params):
    solver = EABCASolver(params(max_iterations=1))
    with pytest.raises(ModelError, match="rebate"):
        solver.solve(with_new_term(where, 5))
    assert solver.solve(with_new_term(where, 0)).cost == 80
