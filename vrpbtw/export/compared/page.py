"""A comparison as one page: the table, both plans on maps of one scale, and route against route."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.json_values import Json
from vrpbtw.basics.pages import render
from vrpbtw.export.compared.table import cautions, change, headline, moves, rows
from vrpbtw.export.layout import Layout, route_colour
from vrpbtw.export.naming import name_of
from vrpbtw.export.wording import summary_of, title_of
from vrpbtw.model.routes import Route
from vrpbtw.model.travel.base import Point
from vrpbtw.plan.differences import Differences
from vrpbtw.plan.outcome import Outcome

_SIZE: Final = 1000.0


def comparison_page(found: Differences) -> str:
    both = (found.before, found.after)
    sites = {site.id: site for outcome in both for site in outcome.snapshot.sites}
    return render(
        "vrpbtw.export",
        "comparison.html",
        title=title_of(found.after, found.after.snapshot.say.units),
        headline=headline(found),
        cautions=list(cautions(found)),
        rows=rows(found),
        maps=list(_maps(found)),
        pairs=[
            {
                "colour": route_colour(number),
                "sides": list(map(_summary, both, pair)),
                "change": change([route.cost if route else 0.0 for route in pair]),
            }
            for number, pair in enumerate(found.pairs)
        ],
        moves=[(id, name_of(sites[id]), was, now) for id, was, now in moves(found)],
        reports={"before": found.before.report, "after": found.after.report},
    )


def _summary(outcome: Outcome, route: Route | None) -> Json | None:
    if route is None:
        return None
    summary = summary_of(outcome.snapshot, route, outcome.snapshot.say.units)
    return {**summary._asdict(), "cost": format_number(route.cost)}


class _Canvas:
    """North is up, and a degree of longitude is as short as it is at the middle of the map."""

    def __init__(self, points: Sequence[Point], *, is_geographic: bool) -> None:
        xs, ys = zip(*points, strict=True)
        self._wraps = is_geographic and max(xs) - min(xs) > 180
        xs = tuple(map(self._unwrapped, xs))
        self._left, self._top = min(xs), max(ys)
        self._squeeze = math.cos(math.radians((min(ys) + max(ys)) / 2)) if is_geographic else 1.0
        width, height = (max(xs) - self._left) * self._squeeze, self._top - min(ys)
        self._scale = _SIZE / (max(width, height) or 1.0)
        width, height = width * self._scale, height * self._scale
        self.box = f"{(width - _SIZE) / 2 - 25:.0f} -25 {_SIZE + 50:.0f} {height + 50:.0f}"

    def at(self, point: Point) -> Point:
        x = (self._unwrapped(point[0]) - self._left) * self._squeeze
        return round(x * self._scale, 1), round((self._top - point[1]) * self._scale, 1)

    def path(self, lines: Iterable[Sequence[Point]]) -> str:
        points = (" ".join(f"{x:g},{y:g}" for x, y in map(self.at, line)) for line in lines if line)
        return "".join(f"M{line}" for line in points)

    def _unwrapped(self, x: float) -> float:
        return x % 360 if self._wraps else x


def _maps(found: Differences) -> Iterator[Json]:
    both = (found.before, found.after)
    layouts = [Layout(outcome.snapshot) for outcome in both]
    if not all(layout.is_whole for layout in layouts):
        return
    lines = [
        {
            number: layout.line(route)
            for number, pair in enumerate(found.pairs)
            if (route := pair[side])
        }
        for side, layout in enumerate(layouts)
    ]
    points = [point for layout in layouts for point in layout.positions.values()]
    points += (point for own in lines for line in own.values() for point in line)
    canvas = _Canvas(points, is_geographic=all(layout.is_geographic for layout in layouts))
    for side, (outcome, layout) in enumerate(zip(both, layouts, strict=True)):
        snapshot = outcome.snapshot
        marks = {
            site.id: {"at": canvas.at(layout.positions[site.id]), "name": name_of(site)}
            for site in (*snapshot.stops, *layout.depots)
        }
        faulty = {violation.stop for violation in outcome.report.violations}
        routes = [
            {
                "number": number,
                "name": route.name,
                "line": canvas.path([lines[side][number]]),
                "stops": [
                    marks[id] | {"has_moved": id in found.changed, "is_faulty": id in faulty}
                    for id in (visit.stop for visit in route.visits)
                ],
            }
            for number, pair in enumerate(found.pairs)
            if (route := pair[side])
        ]
        yield {
            "side": ("before", "after")[side],
            "status": outcome.status.value,
            "box": canvas.box,
            "radius": round(min(7, max(2.5, 90 / math.sqrt(len(marks)))), 1),
            "streets": canvas.path(layout.streets()),
            "routes": routes,
            "depots": [marks[depot.id] for depot in layout.depots],
            "unserved": [marks[entry.stop] for entry in outcome.unserved],
        }
