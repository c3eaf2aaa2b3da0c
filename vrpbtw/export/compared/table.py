"""A comparison as a short table: printed, in a notebook, or as JSON."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Final, NamedTuple

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import listed, shown
from vrpbtw.basics.json_values import Json, plain
from vrpbtw.model.notebook import Excerpt, excerpt, notebook_view
from vrpbtw.model.own_rules import COST_PARTS
from vrpbtw.model.routes import Route
from vrpbtw.model.units import Units, counted
from vrpbtw.plan.differences import Differences, less
from vrpbtw.plan.outcome import Outcome
from vrpbtw.plan.report import ViolationKind

HEADERS: Final = ("", "before", "after", "change")
_MOST_LISTED: Final = 10
_NOISE: Final = 1e-9


class Row(NamedTuple):
    name: str
    before: str
    after: str
    change: str
    is_part: bool = False


def headline(found: Differences) -> str:
    before, saving = found.before.cost, found.saving
    if abs(saving) <= _NOISE * min(before, found.after.cost) < math.inf or not saving:
        return "both plans cost the same"
    if math.isinf(saving):
        return f"the plan {'before' if saving > 0 else 'after'} drives where there is no road"
    share = f" ({abs(saving) / before:.1%})" if 0 < before < math.inf else ""
    amount = f"{format_number(abs(saving))}{share}"
    return f"the plan after {f'saves {amount}' if saving > 0 else f'costs {amount} more'}"


def cautions(found: Differences) -> Iterator[str]:
    """Why the two costs may not be like for like."""
    if found.before.snapshot != found.after.snapshot:
        yield "the plans are for different problems, and each is priced by its own"
    for side, outcome in (("before", found.before), ("after", found.after)):
        kinds = [violation.kind for violation in outcome.report.violations]
        if missing := kinds.count(ViolationKind.MISSING):
            yield f"the plan {side} leaves out {counted(missing, 'required stop')}, at no cost"
        if broken := dict.fromkeys(kind for kind in kinds if kind is not ViolationKind.MISSING):
            yield f"the plan {side} is not valid: {', '.join(broken)}"


def rows(found: Differences) -> list[Row]:
    both = (found.before, found.after)
    units = [outcome.snapshot.say.units for outcome in both]

    def row(name: str, values: Sequence[float], say: Callable[[Units, float], str]) -> Row:
        is_alike = say(units[0], 1000) == say(units[1], 1000)
        difference = change(values, lambda size: say(units[0], size)) if is_alike else ""
        return Row(name, say(units[0], values[0]), say(units[1], values[1]), difference)

    def number(name: str, values: Sequence[float]) -> Row:
        return row(name, values, lambda _, value: format_number(value))

    old, new = (outcome.report.costs for outcome in both)
    names = [name for name in dict.fromkeys((*COST_PARTS, *old, *new)) if name in {*old, *new}]
    parts = (number(name, [old.get(name, 0.0), new.get(name, 0.0)]) for name in names)
    figures = [_figures(outcome) for outcome in both]
    said = {"distance": Units.distance, "duration": Units.duration}
    return [
        number("cost", [outcome.cost for outcome in both]),
        *(part._replace(is_part=True) for part in parts if len(names) > 1),
        *(
            row(name, values, said[name]) if name in said else number(name, values)
            for name in figures[0]
            for values in [[one[name] for one in figures]]
        ),
    ]


def change(values: Sequence[float], say: Callable[[float], str] = format_number) -> str:
    """`+3` or `-12.5 km`; nothing if it is too small to show."""
    before, after = values
    size = abs(less(before, after))
    if size <= _NOISE * min(before, after) < math.inf or say(size) == say(0.0):
        return ""
    return f"{'+' if after > before else '-'}{say(size)}"


def moves(found: Differences) -> list[tuple[Id, str, str]]:
    """Each stop that has changed, with its route before and after."""

    def names(routes: list[Route]) -> str:
        return f"route {listed(route.name for route in routes)}" if routes else "no route"

    return [(id, names(was), names(now)) for id, (was, now) in found.changed.items()]


def comparison_text(found: Differences) -> str:
    cells = [HEADERS, *(("  " * row.is_part + row.name, *row[1:4]) for row in rows(found))]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = [headline(found), *(f"note: {caution}" for caution in cautions(found)), ""]
    for name, *figures in cells:
        padded = (figure.rjust(width) for figure, width in zip(figures, widths, strict=True))
        lines.append("  ".join((name.ljust(first), *padded)).rstrip())
    changed = moves(found)
    lines += ["", f"{counted(len(changed), 'stop')} changed route{':' * bool(changed)}"]
    lines += (
        f"  {shown(id)}: {was} before, {now} after" for id, was, now in changed[:_MOST_LISTED]
    )
    if any(was == now for _, was, now in changed[:_MOST_LISTED]):
        lines.append("  (routes are matched by their stops, so one name may stand for two routes)")
    if len(changed) > _MOST_LISTED:
        lines.append(f"  and {len(changed) - _MOST_LISTED:,} more; the page lists them all")
    return "\n".join(lines)


def comparison_view(found: Differences) -> str:
    cells = [(f"cost: {row.name}" if row.is_part else row.name, *row[1:4]) for row in rows(found)]
    changed = excerpt(
        moves(found), stop=lambda move: move[0], before=lambda move: move[1], after=lambda m: m[2]
    )
    return notebook_view(
        headline(found), Excerpt(HEADERS, cells, 0), changed, notes=cautions(found)
    )


def comparison_json(found: Differences) -> Json:
    def side(outcome: Outcome) -> Json:
        figures = {name.replace(" ", "_"): value for name, value in _figures(outcome).items()}
        costs = outcome.report.costs
        return {"status": outcome.status.value, "cost": outcome.cost, "costs": costs, **figures}

    document: Json = plain(
        {
            "saving": found.saving,
            "costs": found.costs,
            "before": side(found.before),
            "after": side(found.after),
            "routes": [[route and route.name for route in pair] for pair in found.pairs],
            "moved": found.stops(was_served=True, is_served=True),
            "added": found.stops(was_served=False, is_served=True),
            "dropped": found.stops(was_served=True, is_served=False),
            "notes": list(cautions(found)),
        }
    )
    return document


def _figures(outcome: Outcome) -> dict[str, float]:
    visits = (visit for route in outcome.routes for visit in route.visits)
    return {
        "vehicles": len(outcome.routes),
        "distance": outcome.distance,
        "duration": outcome.duration,
        "stops served": len({visit.stop for visit in visits if not visit.failed}),
        "violations": len(outcome.report.violations),
    }
