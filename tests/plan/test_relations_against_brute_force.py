"""Relations, balance, terms by vehicle and own rules: the validator against brute force."""

import random

import pytest

from tests.oracle.brute_force import all_orders, all_routes, optimum, plan_facts
from tests.oracle.tiny import build, is_contradictory
from tests.oracle.tiny_related import related_spec, ruled_spec
from vrpbtw import Solution, Status
from vrpbtw.plan.reasons.impossible import Obstacles


def some_plans(spec, routes, rng, count):
    """Most of their routes are valid by themselves, so that the rules between routes are met."""
    anything = [(name, order) for name in spec["vehicles"] for order in all_orders(spec, name)]
    for _ in range(count):
        plan, served = [], set()
        for _ in range(rng.randint(0, 8)):
            name, order = rng.choice(list(routes) if routes and rng.random() < 0.85 else anything)
            if served.isdisjoint(order):
                plan.append((name, order))
                served |= set(order) & set(spec["stops"])
        yield plan


def assert_judged_alike(spec, seed, count=25):
    """Returns the numbers of valid and of invalid plans."""
    spec = {**spec, "locks": []}
    routes = all_routes(spec)
    if is_contradictory(spec):
        assert optimum(spec, routes)[0] > 0
        return 0, 0
    problem, valid = build(spec), 0
    for plan in some_plans(spec, routes, random.Random(seed), count):
        solution, facts = Solution.from_routes(problem, plan), plan_facts(spec, plan)
        assert (solution.status is Status.INVALID) == (facts is None), (plan, solution.validate())
        assert sum(solution.costs.values()) == pytest.approx(solution.cost)
        if facts is not None:
            valid += 1
            assert (len(solution.validate().violations), solution.cost) == pytest.approx(facts)
            served = {id for route in solution.routes for id in route.stops}
            assert problem._snapshot().required_left_out(served) == facts[0]
    obstacles = Obstacles(problem._snapshot(), lambda: False)
    possible = {id for _, order in routes for id in order}
    assert not [stop for stop in problem.stops if stop.id in possible and obstacles.verdict(stop)]
    return valid, count - valid


@pytest.mark.parametrize("make", [related_spec, ruled_spec])
def test_valid_and_invalid_plans(make):
    counts = [assert_judged_alike(make(seed, 4), seed, 15) for seed in range(50)]
    assert min(map(sum, zip(*counts, strict=True))) > 100
