"""Finishing a proof on a list that holds every route that a better plan could use."""

from collections.abc import Callable
from typing import Final

from vrpbtw.colony.answer import answer
from vrpbtw.colony.budget import Budget, StoppedError
from vrpbtw.colony.field import Field
from vrpbtw.colony.partition.master import Master
from vrpbtw.colony.partition.narrowing import narrow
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
    master = Master(field, standing.plan(field), least_routes, budget)
    for shortlist in narrow(master, routes, standing.target):
        routes = shortlist.routes
        standing.offer_bound(shortlist.bound)
        if standing.is_closed:
            return
        report()
        if len(routes.records) <= _ROUTES_FOR_MIP:
            break
    if len(routes.records) > _MOST_ROUTES_FOR_MIP:
        raise StoppedError("too many routes lie within the gap for the memory cap")
    tours, bound = master.solve_in_integers(routes)
    standing.offer_bound(bound)
    if tours is not None:
        standing.offer_plan(answer(field, tours))
    budget.check()
