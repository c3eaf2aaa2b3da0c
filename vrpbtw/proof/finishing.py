"""Finishing a proof on a list that holds every route that a better plan could use."""

from collections.abc import Callable
from typing import Final

from vrpbtw.engine.answer import answer
from vrpbtw.engine.clock import Budget, StoppedError
from vrpbtw.engine.partition.master import Master, Needs
from vrpbtw.engine.partition.narrowing import narrow, quick_plan
from vrpbtw.engine.prepared import Prepared
from vrpbtw.engine.tours import Tours
from vrpbtw.proof.state import ProofState

_ROUTES_FOR_MIP: Final = 1_500
_MOST_ROUTES_FOR_MIP: Final = 60_000


def finish_on(
    routes: Tours,
    prepared: Prepared,
    least_routes: int,
    state: ProofState,
    budget: Budget,
    report: Callable[[], None],
) -> None:
    missing, has_looked_ahead = state.missing, False
    while True:
        master = Master(Needs.of(prepared), state.plan(prepared), least_routes, budget)
        for shortlist in narrow(master, routes, state.target):
            state.offer_bound(shortlist.bound)
            if state.is_closed:
                return
            report()
            if len(shortlist.excess) <= _ROUTES_FOR_MIP:
                break
        routes = shortlist.routes
        if has_looked_ahead or len(routes.records) <= 10 * _ROUTES_FOR_MIP:
            break
        # The most promising routes may hold a better plan, which would shorten the list a lot.
        has_looked_ahead = True
        if (tours := quick_plan(master, shortlist, _ROUTES_FOR_MIP)) is not None:
            state.offer_plan(answer(prepared, tours))
        budget.check()
        if state.missing < missing:
            return  # The list was made for a plan that serves fewer stops.
    if len(routes.records) > _MOST_ROUTES_FOR_MIP:
        raise StoppedError("too many routes lie within the gap for the memory cap")
    tours, bound = master.solve_in_integers(routes)
    state.offer_bound(bound)
    if tours is not None:
        state.offer_plan(answer(prepared, tours))
    budget.check()
