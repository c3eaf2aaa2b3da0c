"""Finishing a proof on a list that holds every route that a better plan could use."""

from collections.abc import Callable
from typing import Final

import numpy as np

from vrpbtw.colony.answer import answer
from vrpbtw.colony.budget import Budget, StoppedError
from vrpbtw.colony.field import Field
from vrpbtw.colony.partition.master import Master
from vrpbtw.colony.partition.narrowing import narrow
from vrpbtw.colony.route_pool import QUICK_MIP
from vrpbtw.colony.tours import Tours
from vrpbtw.proof.standing import Standing

_ROUTES_FOR_MIP: Final = 1_500
_MOST_ROUTES_FOR_MIP: Final = 60_000


def finish_on(
    routes: Tours,
    field: Field,
    least_routes: int,
    standing: Standing,
    budget: Budget,
    report: Callable[[], None],
) -> None:
    missing, has_looked_ahead = standing.missing, False
    while True:
        master = Master(field, standing.plan(field), least_routes, budget)
        for shortlist in narrow(master, routes, standing.target):
            standing.offer_bound(shortlist.bound)
            if standing.is_closed:
                return
            report()
            if len(shortlist.excess) <= _ROUTES_FOR_MIP:
                break
        routes = shortlist.routes
        if has_looked_ahead or len(routes.records) <= 10 * _ROUTES_FOR_MIP:
            break
        # The most promising routes may hold a better plan, which would shorten the list a lot.
        has_looked_ahead = True
        promising = routes.take(np.argsort(shortlist.excess)[:_ROUTES_FOR_MIP])
        if (tours := master.solve_in_integers(promising, **QUICK_MIP)[0]) is not None:
            standing.offer_plan(answer(field, tours))
        budget.check()
        if standing.missing < missing:
            return  # The list was made for a plan that serves fewer stops.
    if len(routes.records) > _MOST_ROUTES_FOR_MIP:
        raise StoppedError("too many routes lie within the gap for the memory cap")
    tours, bound = master.solve_in_integers(routes)
    standing.offer_bound(bound)
    if tours is not None:
        standing.offer_plan(answer(field, tours))
    budget.check()
