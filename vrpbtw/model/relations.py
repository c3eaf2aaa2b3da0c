"""Relations between stops, and the price of a plan's largest route."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Final, Literal, NamedTuple, TypeAlias

import attrs

from vrpbtw.basics.checks import Id, as_flag, as_ids
from vrpbtw.basics.errors import ModelError, listed, shown
from vrpbtw.model.routes import Route
from vrpbtw.model.sites import Stop

RELATIONS: Final = ("keep_together", "keep_order", "keep_apart", "serve_one_of")
BalanceBy: TypeAlias = Literal["duration", "distance", "stops"]


@attrs.frozen
class Relation:
    """The arguments of one `keep_together`, `keep_order`, `keep_apart` or `serve_one_of`."""

    stops: tuple[Id, ...]
    direct: bool = False
    others: tuple[Id, ...] = ()


@attrs.frozen
class Balance:
    """A plan pays `cost` for each unit of its largest route, measured `by` this."""

    by: BalanceBy
    cost: float


def largest(balance: Balance, routes: Iterable[Route]) -> float:
    sizes = (
        len(one.visits) if balance.by == "stops" else getattr(one, balance.by) for one in routes
    )
    return max(sizes, default=0.0)


def described(kind: str, relation: Relation) -> str:
    """As it would be called, cut short."""
    sides = (relation.stops, relation.others) if relation.others else (relation.stops,)
    arguments = [f"[{listed(side, most=5)}]" for side in sides] + ["direct=True"] * relation.direct
    return f"{kind}({', '.join(arguments)})"


def as_relation(kind: str, stops: object, others: object = (), direct: object = False) -> Relation:
    relation = Relation(
        _members(kind, stops), as_flag(direct, f"{kind}: direct"), _members(kind, others)
    )
    if kind == "serve_one_of" and not relation.stops:
        raise ModelError("serve_one_of lists no stops; give the alternatives")
    if both := sorted(set(relation.stops).intersection(relation.others), key=repr):
        raise ModelError(
            f"{described(kind, relation)}: both sides have {listed(both)}; give each stop on one"
        )
    return relation


def _members(kind: str, given: object) -> tuple[Id, ...]:
    ids = as_ids(given, f"{kind}: the stop id")
    if isinstance(given, set | frozenset):
        if kind == "keep_order":
            raise ModelError("keep_order: a set has no order; give a list of stops")
        return tuple(sorted(ids, key=repr))
    once = tuple(dict.fromkeys(ids))
    if kind == "keep_order" and len(once) < len(ids):
        twice = next(id for id, first in zip(ids, (*once, None), strict=False) if id != first)
        raise ModelError(f"keep_order: {shown(twice)} is listed twice; give each stop one place")
    return once


def is_empty(kind: str, relation: Relation) -> bool:
    return not relation.stops or (kind == "keep_apart" and not relation.others)


def without(kind: str, relations: Iterable[Relation], gone: Collection[Id]) -> list[Relation]:
    """The relations that are left when these stops are removed."""

    def kept(ids: tuple[Id, ...]) -> tuple[Id, ...]:
        return tuple(id for id in ids if id not in gone)

    left = (Relation(kept(one.stops), one.direct, kept(one.others)) for one in relations)
    return [one for one in left if not is_empty(kind, one)]


class Choice(NamedTuple):
    """A `serve_one_of`."""

    members: tuple[int, ...]
    penalty: float | None
    """The cost of serving none of them; None if one is required."""


def choice_of(members: Sequence[int], stops: Sequence[Stop], partner: Mapping[int, int]) -> Choice:
    costs = []
    for member in members:
        pair = (member, partner[member]) if member in partner else (member,)
        penalties = [penalty for site in pair if (penalty := stops[site].penalty) is not None]
        if len(penalties) < len(pair):
            return Choice(tuple(members), None)
        costs.append(sum(penalties))
    return Choice(tuple(members), min(costs))
