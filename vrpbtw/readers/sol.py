"""VRPLIB solutions: lines such as `Route #1: 21 31 19`, and a cost."""

import re
from typing import Final

from vrpbtw.model.checks import Id
from vrpbtw.model.errors import shown
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, Figure, draft_route
from vrpbtw.plan.numbering import node_ids, vehicle_slots
from vrpbtw.readers.figures import figure_in
from vrpbtw.readers.tokens import Line, lines_of

ROUTE: Final = re.compile(
    r"^[ \t]*Route[ \t]*#?[ \t]*(\d{1,9})[ \t]*:(.*)$", re.IGNORECASE | re.MULTILINE
)
COST: Final = re.compile(
    r"^[ \t]*Cost(?:[ \t]*[:=][ \t]*|[ \t]+)(\S+)[ \t]*$", re.IGNORECASE | re.MULTILINE
)
_TYPES: Final = re.compile(r"\s*Vehicle types\s*:(.*)", re.IGNORECASE)


def read_sol(text: str, source: str, snapshot: Snapshot) -> Draft:
    routes: list[tuple[int, list[int]]] = []
    cost: Figure | None = None
    types_line: Line | None = None
    for line in lines_of(text, source):
        if route := ROUTE.fullmatch(line.text):
            routes.append((int(route[1]), [line.whole(token) for token in route[2].split()]))
        elif stated := COST.fullmatch(line.text):
            cost = figure_in(line, stated[1])
        elif _TYPES.fullmatch(line.text):
            types_line = line
        elif re.match(r"\s*(?:route\b(?!s)|cost\b|[^a-z\s])", line.text, re.IGNORECASE):
            raise line.fail(
                f"{shown(line.text.strip())} is neither 'Route #1: 5 3 7' nor 'Cost 827.3'; mend it"
            )
    ids = _ids_meant(snapshot, {number for _, numbers in routes for number in numbers})
    vehicles = _vehicles(snapshot, routes, types_line)
    drafts = (
        draft_route(snapshot, name, [ids.get(number, f"#{number}") for number in numbers], vehicle)
        for (name, numbers), vehicle in zip(routes, vehicles, strict=True)
    )
    return Draft(tuple(drafts), stated_cost=cost)


def _ids_meant(snapshot: Snapshot, used: set[int]) -> dict[int, Id]:
    ids = node_ids(snapshot)
    depots = [depot.id for depot in snapshot.statement.depots]
    # With the depot last, CVRPLIB still numbers the customers from 1.
    if depots == ids[-1:] and len(ids) - 1 in used and 0 not in used:
        ids = depots + ids[:-1]
    return dict(enumerate(ids))


def _vehicles(
    snapshot: Snapshot, routes: list[tuple[int, list[int]]], types_line: Line | None
) -> list[Id | None]:
    if types_line is not None:
        names = dict(enumerate(snapshot.vehicles, 1))
        numbers = [types_line.whole(token) for token in types_line.text.split(":")[1].split()]
        if len(numbers) != len(routes):
            raise types_line.fail(f"{len(numbers)} types for {len(routes)} routes; give one each")
        return [names.get(number, f"#{number}") for number in numbers]
    slots = vehicle_slots(snapshot)
    # Route k is vehicle k's only in a file that accounts for the unused vehicles.
    if slots and (len(routes) == len(slots) or not all(stops for _, stops in routes)):
        by_number = dict(enumerate(slots, 1))
        if all(number in by_number for number, _ in routes):
            return [by_number[number] for number, _ in routes]
    return [None] * len(routes)
