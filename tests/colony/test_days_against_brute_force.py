"""The rules of a working day, and shipments: the solver against every plan and every schedule."""

import pytest

from tests.colony.test_against_brute_force import assert_matches
from tests.oracle.tiny_days import DAY_FEATURES, day_spec


@pytest.mark.parametrize("feature", DAY_FEATURES)
def test_each_rule(feature):
    spec = day_spec(
        DAY_FEATURES.index(feature), 4, features={feature}, basics={"windows", "counts"}
    )
    assert_matches(spec)


@pytest.mark.parametrize("seed", range(60))
def test_rules_in_any_combination(seed):
    assert_matches(day_spec(seed, most_stops=3))


@pytest.mark.parametrize("seed", range(20))
def test_shipments_among_other_stops(seed):
    assert_matches(day_spec(seed, 5, features={"shipments", "pickup", "setup"}))
