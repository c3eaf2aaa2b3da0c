"""Days played forward with the solver, under a checker that shares no code with the package."""

import pytest

from tests.problems import solve
from tests.replay import Day


def by_search(problem, rng):
    return solve(problem, seed=rng.randrange(1000), max_iterations=2, workers=1)


@pytest.mark.parametrize("seed", range(12))
def test_a_day_played_forward_could_have_happened(seed, tmp_path):
    Day(seed, by_search, tmp_path).play()


@pytest.mark.parametrize("seed", range(6))
def test_with_nothing_changed_replanning_is_never_dearer(seed, tmp_path):
    day = Day(seed, by_search, tmp_path)
    plan = day.plan
    for now in range(seed, 330, 47):
        old, plan = plan, by_search(day.problem.as_of(now, plan), day.rng)
        assert (len(plan.unserved), plan.cost) <= (len(old.unserved), old.cost + 1e-9)
