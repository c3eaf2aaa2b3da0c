"""The kernels' own bookkeeping, against brute force's view of the same routes."""

import math

import numpy as np
import pytest

from tests.oracle.brute_force import route_facts
from tests.oracle.tiny import build, tiny_spec
from tests.problems import scattered
from vrpbtw import validate
from vrpbtw.colony import patches, regions
from vrpbtw.colony.field import survey
from vrpbtw.colony.heat import heat_for
from vrpbtw.colony.trips import Memory, Trip, fly
from vrpbtw.kernels.bee import OPERATORS


def field_of(seed, stops):
    spec = {**tiny_spec(seed, most_stops=stops), "locks": []}
    return spec, survey(build(spec)._snapshot())


def routes_cost(spec, field, tours):
    return sum(route_facts(spec, *route)[0] for route in field.packed.routes(tours))


@pytest.mark.parametrize("seed", range(40))
def test_an_insertion_adds_just_what_it_was_priced_at(seed):
    spec, field = field_of(seed, 14)
    tours = field.packed.locked_tours()
    for stop in field.members:
        members = np.append(tours.stops, stop)
        plan, quotes = patches.complete(field.instance, patches.Patch(tours, members, field.fleet))
        if len(plan.tours.stops) == len(members):
            added = routes_cost(spec, field, plan.tours) - routes_cost(spec, field, tours)
            assert quotes[stop] == pytest.approx(added, abs=1e-6)
        else:
            assert quotes[stop] >= field.instance.sites["penalty"][stop]
        tours = plan.tours


def test_every_move_keeps_the_books_and_pools_only_valid_routes():
    improvements = np.zeros(len(OPERATORS))
    for seed in range(30):
        spec, field = field_of(seed, 24)
        plan = field.completed(field.packed.locked_tours())
        heat = heat_for(field.packed, plan)
        trip = Trip(field.whole(plan.tours), seed, 3000, math.inf, heat, (0, 1), True, Memory(1.0))
        harvest = fly(field.instance, trip)
        for found in (harvest.last, harvest.best):
            left_out = field.instance.sites["penalty"][
                np.setdiff1d(field.members, found.tours.stops)
            ]
            assert len(set(found.tours.stops)) == len(found.tours.stops)
            assert found.missing == np.isinf(left_out).sum()
            cost = routes_cost(spec, field, found.tours) + left_out[np.isfinite(left_out)].sum()
            assert found.cost == pytest.approx(cost, abs=1e-6)
            assert (
                np.bincount(found.tours.records["vehicle"], minlength=len(field.fleet))
                <= field.fleet
            ).all()
        sample = harvest.pooled.take(np.arange(len(harvest.pooled.records))[:40])
        assert sample.records["cost"].sum() == pytest.approx(
            routes_cost(spec, field, sample), abs=1e-6
        )
        improvements += harvest.tallies[:, 1]
    assert improvements.all()


def test_a_trip_cut_short_still_brings_a_plan_within_capacity():
    problem = scattered(200, windows=False)
    field = survey(problem._snapshot())
    plan = field.completed(field.packed.locked_tours())
    heat = heat_for(field.packed, plan)
    memory = Memory(heat.overload_price)
    harvest = fly(
        field.instance,
        Trip(field.whole(plan.tours), 0, 9000, math.inf, heat, (0, 0.3), False, memory),
    )
    last, best = (validate(problem, field.packed.routes(found.tours)) for found in harvest[:2])
    assert {violation.kind for violation in last.violations} == {"capacity"}
    assert best.ok
    assert best.cost < plan.cost


@pytest.mark.parametrize("count", [2, 3, 5])
def test_regions_share_out_every_stop_and_vehicle_once(count):
    field = survey(scattered(400, count=30)._snapshot())
    plan = field.completed(field.packed.locked_tours())
    parts = regions.split(field, plan.tours, count, np.random.default_rng(0))
    assert (len(parts), plan.missing > 0) == (count, True)
    assert sorted(np.concatenate([part.members for part in parts])) == list(range(400))
    assert sum(part.free for part in parts) == field.fleet
    for part in parts:
        assert set(part.tours.stops) <= set(part.members)
        assert len(part.tours.records) <= part.free[0]
