import pytest

from tests.oracle.brute_force import all_routes, optimum
from tests.oracle.tiny import FEATURES, build, is_contradictory, tiny_spec
from tests.problems import solve
from vrpbtw import ModelError, Reason, prove


def assert_matches(spec, *, with_proof=False, **params):
    routes = all_routes(spec)
    best = optimum(spec, routes)
    if is_contradictory(spec):
        assert best is None or best[0] > 0
        return
    if best is None:
        with pytest.raises(ModelError, match="lock"):
            solve(build(spec))
        return
    solution = solve(build(spec), **{"workers": 1, **params})
    violations = solution.validate().violations
    assert {violation.kind for violation in violations} <= {"missing"}
    assert (len(violations), solution.cost) == pytest.approx(best)
    for last in solution.stats.history[-1:]:
        assert (last.unserved, last.cost) == pytest.approx(best)
    possible = {id for _, order in routes for id in order}
    for entry in solution.unserved:
        assert not (entry.reason.impossible and entry.stop in possible)
        assert (
            entry.reason is not Reason.CHEAPER_TO_SKIP
            or spec["stops"][entry.stop]["penalty"] is not None
        )
    if with_proof and not best[0]:
        assert (prove(solution).lower_bound or 0) <= best[1] + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_one_fleet_on_matrices_that_break_the_triangle_inequality(seed):
    features = (
        {"windows"}
        | ({"counts"} if seed % 2 else set())
        | ({"needs_linehaul"} if seed % 3 == 0 else set())
    )
    assert_matches(tiny_spec(seed, most_stops=7, features=features))


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature(feature):
    assert_matches(tiny_spec(FEATURES.index(feature), features={feature, "windows"}))


@pytest.mark.parametrize("seed", range(150))
def test_features_in_any_combination(seed):
    assert_matches(tiny_spec(seed))
