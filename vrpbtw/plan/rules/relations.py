"""Relations between stops, and positions. The past counts, but only a planned visit is at fault."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import listed, shown
from vrpbtw.model.relations import Relation, described
from vrpbtw.model.routes import Route, Visit, calls_in_order
from vrpbtw.model.sites import RANKS
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.scheduled import Fault, ScheduledRoute


class _Met(NamedTuple):
    """A visit to a relation's stop."""

    at: int
    """Among the route's visits and reloads."""
    visit: Visit
    place: int
    """Among the relation's stops, and then its others."""


def _on_route(scheduled: ScheduledRoute, kind: str) -> Iterator[tuple[Relation, list[_Met]]]:
    relations, met = getattr(scheduled.snapshot.statement, kind), dict[int, list[_Met]]()
    for at, call in enumerate(calls_in_order(scheduled.route) if relations else ()):
        if isinstance(call, Visit) and not call.failed:
            for number, place in scheduled.snapshot.related[kind].get(call.stop, ()):
                met.setdefault(number, []).append(_Met(at, call, place))
    return ((relations[number], found) for number, found in met.items())


def _is_planned(visit: Visit) -> bool:
    return visit.state == "planned"


def nothing_between(scheduled: ScheduledRoute) -> Iterator[Fault]:
    for kind in ("keep_together", "keep_order"):
        for relation, found in _on_route(scheduled, kind):
            for first, second in pairwise(found) if relation.direct else ():
                if second.at > first.at + 1 and _is_planned(second.visit):
                    calls = calls_in_order(scheduled.route)[first.at + 1 : second.at]
                    between = [c.stop if isinstance(c, Visit) else c.depot for c in calls]
                    if set(between) <= set(relation.stops):  # Its own visits, which have failed.
                        continue
                    text = (
                        f"it calls at {listed(between)} between {shown(first.visit.stop)} and "
                        f"{shown(second.visit.stop)}, against {described(kind, relation)}"
                    )
                    yield Fault(
                        ViolationKind.TOGETHER, second.visit.stop, len(calls), text, relation
                    )


def in_order(scheduled: ScheduledRoute) -> Iterator[Fault]:
    for relation, found in _on_route(scheduled, "keep_order"):
        furthest = found[0]
        for one in found:
            if one.place >= furthest.place:
                furthest = one
            elif _is_planned(one.visit):
                text = (
                    f"stop {shown(one.visit.stop)} comes after {shown(furthest.visit.stop)}, "
                    f"against {described('keep_order', relation)}"
                )
                yield Fault(ViolationKind.ORDER, one.visit.stop, 1, text, relation)


def apart(scheduled: ScheduledRoute) -> Iterator[Fault]:
    for relation, found in _on_route(scheduled, "keep_apart"):
        for _, trip in groupby(found, lambda one: one.visit.trip):
            sides: tuple[list[Id], list[Id]] = ([], [])
            culprit = None
            for _, visit, place in trip:
                is_other = place >= len(relation.stops)
                sides[is_other].append(visit.stop)
                if culprit is None and sides[not is_other] and _is_planned(visit):
                    culprit = visit.stop
            if culprit is not None:
                text = (
                    f"one trip serves both {listed(sides[0])} and {listed(sides[1])}, "
                    "which are to be kept apart"
                )
                yield Fault(ViolationKind.APART, culprit, min(map(len, sides)), text)


def positions(scheduled: ScheduledRoute) -> Iterator[Fault]:
    snapshot = scheduled.snapshot
    if not snapshot.has_positions:
        return
    for _, trip in groupby(scheduled.route.visits, lambda visit: visit.trip):
        earlier: tuple[list[Id], ...] = ([], [], [])
        for visit in (visit for visit in trip if not visit.failed):
            rank = RANKS[snapshot.stops[snapshot.site_of[visit.stop]].position]
            ahead = [id for ids in earlier[rank + 1 :] for id in ids]
            earlier[rank].append(visit.stop)
            if ahead and _is_planned(visit):
                text = f"stop {shown(visit.stop)} comes after {listed(ahead)}, " + (
                    "which must be last on the trip" if rank else "but must be first on its trip"
                )
                yield Fault(ViolationKind.POSITION, visit.stop, len(ahead), text)


def across_routes(snapshot: Snapshot, routes: Mapping[int, Route]) -> Iterator[tuple[int, Fault]]:
    """The faults that no route shows by itself, each with the index of the route that it is on."""
    statement, served = snapshot.statement, dict[Id, tuple[int, Visit]]()
    for index, route in routes.items():
        for visit in (visit for visit in route.visits if not visit.failed):
            served.setdefault(visit.stop, (index, visit))
    for kind in ("keep_together", "keep_order"):
        for relation in getattr(statement, kind):
            shares: dict[int, list[Visit]] = {}
            for index, visit in (served[id] for id in relation.stops if id in served):
                shares.setdefault(index, []).append(visit)
            homes = [index for index, share in shares.items() if not all(map(_is_planned, share))]
            homes = homes or sorted(shares, key=lambda index: -len(shares[index]))[:1]
            for index in (index for index in shares if index not in homes):
                here, there = ([visit.stop for visit in shares[at]] for at in (index, homes[0]))
                text = (
                    f"it serves {listed(here)}, but route {shown(routes[homes[0]].name)} serves "
                    f"{listed(there)}, against {described(kind, relation)}"
                )
                yield index, Fault(ViolationKind.TOGETHER, here[0], len(here), text)
    for relation in statement.serve_one_of:
        found = [served[id] for id in relation.stops if id in served]
        found.sort(key=lambda pair: _is_planned(pair[1]))
        for index, visit in (pair for pair in found[1:] if _is_planned(pair[1])):
            text = (
                f"stop {shown(visit.stop)} is served as well as {shown(found[0][1].stop)}, "
                f"against {described('serve_one_of', relation)}"
            )
            yield index, Fault(ViolationKind.ONE_OF, visit.stop, 1, text)
