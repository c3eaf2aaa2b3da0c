"""The short views that notebooks show: a headline, then the first rows of a few tables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, NamedTuple

from vrpbtw.basics.amounts import format_amount
from vrpbtw.basics.pages import render
from vrpbtw.model.statement import Statement
from vrpbtw.model.units import counted, units_of

_MOST_ROWS: Final = 10


class Excerpt(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    left_out: int


def excerpt(items: Sequence[Any], **columns: Callable[[Any], object]) -> Excerpt:
    """The first few items as a table, without the columns that are blank in all of them."""
    shown = items[:_MOST_ROWS]
    cells = {name: [cell(item) for item in shown] for name, cell in columns.items()}
    filled = {name: column for name, column in cells.items() if set(column) - {""}}
    return Excerpt(list(filled), list(zip(*filled.values(), strict=True)), len(items) - len(shown))


def notebook_view(headline: str, *excerpts: Excerpt, notes: Iterable[str] = ()) -> str:
    return render("vrpbtw.model", "notebook.html", headline=headline, tables=excerpts, notes=notes)


def problem_view(statement: Statement) -> str:
    """It works on a problem that is still being built."""
    units = units_of(statement)
    kinds = [stop.kind for stop in statement.stops]
    parts = [
        *(counted(kinds.count(kind), kind) for kind in ("linehaul", "backhaul")),
        counted(len(statement.depots), "depot"),
        f"{statement.precedence} precedence",
        units.date,
    ]
    fleet = excerpt(
        statement.vehicles,
        vehicle=lambda vehicle: vehicle.name,
        count=lambda vehicle: "any" if vehicle.count is None else vehicle.count,
        capacity=lambda vehicle: (
            "" if vehicle.capacity is None else format_amount(vehicle.capacity)
        ),
        shift=lambda vehicle: units.window(vehicle.shift),
    )
    stops = excerpt(
        statement.stops,
        stop=lambda stop: stop.id,
        kind=lambda stop: stop.kind,
        demand=lambda stop: format_amount(stop.demand),
        window=lambda stop: ", ".join(map(units.window, stop.windows)),
        service=lambda stop: units.duration(stop.service) if stop.service else "",
    )
    headline = f"{statement.name or 'problem'}: {', '.join(filter(None, parts))}"
    return notebook_view(headline, fleet, stops)
