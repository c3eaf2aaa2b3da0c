"""With `as_of`: which routes carry on those that have left, and what the others are called."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import listed, shown
from vrpbtw.model.past.underway import Underway
from vrpbtw.model.routes import Route, calls_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, DraftRoute, as_draft
from vrpbtw.plan.report import Violation, ViolationKind


class Resumption(NamedTuple):
    underway: Underway
    further: tuple[Id, ...]
    """What follows its fixed part."""


def resumed_draft(
    snapshot: Snapshot,
    further: Mapping[int, Sequence[Id]],
    fresh: Iterable[tuple[Id, Sequence[Id]]],
) -> Draft:
    """A whole plan, from what the routes in `snapshot.underway` do next, and the fresh routes."""
    carried_on = [
        (underway.vehicle, [*underway.fixed, *further.get(index, ())])
        for index, underway in enumerate(snapshot.underway)
    ]
    return as_draft(snapshot, [*carried_on, *fresh])


def old_plan(snapshot: Snapshot) -> tuple[dict[int, list[Id]], list[tuple[Id, list[Id]]]]:
    """The plan that `as_of` was given, in that form. It may break rules, or hold unknown ids."""
    as_of = snapshot.statement.as_of
    old = {route.name: route for route in as_of.plan.routes} if as_of else {}
    further = {
        index: calls_of(old.pop(underway.name))[len(underway.fixed) :]
        for index, underway in enumerate(snapshot.underway)
    }
    return further, [(route.vehicle, calls_of(route)) for route in old.values()]


def resumptions(snapshot: Snapshot, drafts: Mapping[int, DraftRoute]) -> dict[int, Resumption]:
    """A route is known by its fixed stops, since a plan given as lists has no names."""
    waiting = {underway.fixed[0]: underway for underway in snapshot.underway}
    found = {}
    for index, draft in drafts.items():
        underway = waiting.get(draft.stops[0])
        if underway is None:
            continue
        fixed = tuple(underway.fixed)
        # A reload with nothing after it reads as the route's end.
        ends_reloading = snapshot.is_depot(fixed[-1]) and draft.stops == fixed[:-1]
        if draft.stops[: len(fixed)] == fixed or ends_reloading:
            found[index] = Resumption(waiting.pop(fixed[0]), draft.stops[len(fixed) :])
    return found


def changes_to_the_past(
    snapshot: Snapshot, drafts: Mapping[int, DraftRoute], found: Mapping[int, Resumption]
) -> Iterator[Violation]:
    index_of = {resumption.underway: index for index, resumption in found.items()}
    for underway in snapshot.underway:
        departure = snapshot.say.time(underway.departure)
        who = f"route {shown(underway.name)} left at {departure}"
        index = index_of.get(underway)
        if index is None:
            text = f"{who} and has {listed(underway.fixed)} fixed, but no route begins with those"
            yield Violation(kind=ViolationKind.PAST, stop=underway.fixed[0], message=text)
        elif drafts[index].vehicle not in (None, underway.vehicle):
            text = (
                f"{who} on a vehicle of type {shown(underway.vehicle)}, "
                f"not {shown(drafts[index].vehicle)}"
            )
            yield Violation(kind=ViolationKind.PAST, route=index, message=text)


def with_names(snapshot: Snapshot, routes: Mapping[int, Route]) -> dict[int, Route]:
    """Fresh routes keep their old name, or get one that no old route had. Moves are marked."""
    as_of = snapshot.statement.as_of
    if as_of is None:
        return dict(routes)
    old = {route.name: route for route in as_of.plan.routes}
    was_on = {id: name for name, route in old.items() for id in route.stops}
    names = {index: route.name for index, route in routes.items() if route.state != "planned"}
    taken = {underway.name for underway in snapshot.underway}
    shared = Counter(
        (index, was_on[id])
        for index, route in routes.items()
        for id in route.stops
        if id in was_on and old[was_on[id]].vehicle == route.vehicle
    )
    for (index, name), stops in shared.most_common():
        is_the_same = 2 * stops > min(len(routes[index].stops), len(old[name].stops))
        if is_the_same and index not in names and name not in taken:
            names[index] = name
            taken.add(name)
    taken |= old.keys()
    for index, route in routes.items():
        if index not in names:
            unused = (number for number in count(1) if number not in taken)
            names[index] = next(unused) if route.name in taken else route.name
            taken.add(names[index])
    return {index: _renamed(route, names[index], was_on) for index, route in routes.items()}


def _renamed(route: Route, name: Id, was_on: Mapping[Id, Id]) -> Route:
    visits = tuple(
        visit
        if was_on.get(visit.stop, name) == name
        else attrs.evolve(visit, moved_from=was_on[visit.stop])
        for visit in route.visits
    )
    return attrs.evolve(route, name=name, visits=visits)
