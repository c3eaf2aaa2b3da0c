"""Matplotlib pictures of the routes, the schedule and the search."""

import io
import math
from pathlib import Path
from typing import Any, Final

from vrpbtw.model.amounts import by_dimension, format_number
from vrpbtw.model.errors import FormatError, listed
from vrpbtw.model.extras import require
from vrpbtw.model.files import PathLike, write_whole
from vrpbtw.model.times import SECONDS_IN, format_time
from vrpbtw.plan.export.layout import UNSERVED_COLOUR, Layout, route_colour
from vrpbtw.plan.outcome import Outcome
from vrpbtw.plan.route import Route

_MARKERS: Final = {"linehaul": "o", "backhaul": "^"}
_MOST_LABELLED_STOPS: Final = 30


def draw_routes(outcome: Outcome, path: PathLike | None, ax: Any) -> Any:
    snapshot = outcome.snapshot
    layout = Layout(snapshot, "a picture of the routes")
    ax = _axes(ax, path, (8, 7))
    size = 36 if len(snapshot.stops) <= 200 else 10
    colour_of = {}
    for index, route in enumerate(outcome.routes):
        ax.plot(
            *zip(*layout.line(route), strict=True),
            color=route_colour(index),
            linewidth=size / 40 + 0.5,
        )
        colour_of.update(dict.fromkeys(route.stops, route_colour(index)))

    def mark(ids: list[Any], label: str, **style: Any) -> None:
        if ids:
            ax.scatter(*zip(*(layout.positions[id] for id in ids), strict=True), zorder=3, **style)
            neutral = {"edgecolors": "0.3", "c": "0.3" if label == "linehaul" else "white"}
            ax.scatter(
                [], [], label=label, **{**style, "s": 40, **(neutral if label in _MARKERS else {})}
            )

    for kind, marker in _MARKERS.items():
        ids = [stop.id for stop in snapshot.stops if stop.kind == kind and stop.id in colour_of]
        colours = [colour_of[id] for id in ids]
        mark(
            ids,
            kind,
            marker=marker,
            s=size,
            edgecolors=colours,
            c=colours if kind == "linehaul" else "white",
        )
    mark(
        [entry.stop for entry in outcome.unserved],
        "not served",
        marker="x",
        s=size,
        c=UNSERVED_COLOUR,
    )
    mark([depot.id for depot in snapshot.statement.depots], "depot", marker="s", s=90, c="black")
    if len(snapshot.stops) <= _MOST_LABELLED_STOPS:
        for id, point in layout.positions.items():
            ax.annotate(
                str(id),
                point,
                xytext=(5, 5),
                textcoords="offset points",
                fontsize=8,
                parse_math=False,
            )
    latitudes = [y for _, y in layout.positions.values()]
    stretch = math.cos(math.radians(sum(latitudes) / len(latitudes))) if layout.is_geographic else 1
    ax.set_aspect(1 / max(stretch, 0.01), adjustable="datalim")
    ax.set(
        xlabel="longitude" if layout.is_geographic else "x",
        ylabel="latitude" if layout.is_geographic else "y",
    )
    ax.ticklabel_format(useOffset=False)
    _legend_below(ax)
    return _finish(ax, outcome, path)


def draw_schedule(outcome: Outcome, path: PathLike | None, ax: Any) -> Any:
    """A band for each route: its load as an area, above each stop's window and service."""
    snapshot, routes = outcome.snapshot, outcome.routes
    ax = _axes(ax, path, (11, min(2 + 0.8 * len(routes), 60)))
    first = min((route.start_time for route in routes), default=0.0)
    last = max((route.end_time for route in routes), default=1.0)
    for row, route in enumerate(routes):
        _draw_band(ax, outcome, route, row, (first, last))
    ax.fill_between([], [], color="0.5", alpha=0.3, label="load, as a share of capacity")
    ax.plot([], [], color="0.75", linewidth=1.5, label="window")
    for kind, marker in _MARKERS.items():
        ax.plot(
            [],
            [],
            marker,
            color="0.3",
            markerfacecolor="0.3" if kind == "linehaul" else "white",
            label=f"{kind} starts",
        )
    ax.plot([], [], color="0.3", linewidth=3, label="service")
    ax.set_yticks(
        [row + 0.45 for row in range(len(routes))],
        [f"{route.name} ({route.vehicle})" for route in routes],
        parse_math=False,
    )
    ax.set(ylim=(max(len(routes), 1), 0), xlabel="time")
    ax.tick_params(axis="y", length=0)
    if (unit := snapshot.time_unit) is not None:
        hour = 3600 / SECONDS_IN[unit]
        steps = (hour * share for share in (1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 6, 24, 168))
        if step := next((step for step in steps if (last - first) / step <= 12), None):
            ticks = [
                count * step
                for count in range(math.ceil(first / step), math.floor(last / step) + 1)
            ]
            ax.set_xticks(ticks, [format_time(tick, unit).replace("T", "\n") for tick in ticks])
    ax.grid(axis="x", color="0.92")
    ax.set_axisbelow(True)
    _legend_below(ax)
    return _finish(ax, outcome, path)


def _draw_band(
    ax: Any, outcome: Outcome, route: Route, row: int, span: tuple[float, float]
) -> None:
    snapshot, colour = outcome.snapshot, route_colour(row)
    loads = [by_dimension(load) for load in (route.start_load, *(v.load for v in route.visits))]
    capacities = zip(snapshot.dimensions, snapshot.vehicles[route.vehicle].capacity, strict=True)
    rooms = {
        name: room if room < math.inf else max(load[name] for load in loads)
        for name, room in capacities
    }
    shares = [max(load[name] / (room or 1) for name, room in rooms.items()) for load in loads]
    times = [route.start_time, *(visit.departure for visit in route.visits), route.end_time]
    floor = row + 0.42
    heights = [floor - 0.36 * share for share in (*shares, shares[-1])]
    ax.fill_between(times, floor, heights, step="post", color=colour, alpha=0.3, linewidth=0)
    ax.plot([times[0], times[-1]], [floor, floor], color=colour, linewidth=1)
    for place, visit in enumerate(route.visits):
        stop = snapshot.stops[snapshot.site_of[visit.stop]]
        level = floor + 0.5 * (place + 1) / len(route.visits)
        for opens, closes in stop.windows:
            if opens <= span[1] and closes >= span[0] and (opens or closes < math.inf):
                ax.plot(
                    [max(opens, span[0]), min(closes, span[1])],
                    [level] * 2,
                    color="0.75",
                    linewidth=1,
                )
        ax.plot(
            [visit.start, visit.departure],
            [level] * 2,
            color=colour,
            linewidth=2.5,
            marker=_MARKERS[stop.kind],
            markevery=[0],
            markersize=4.5,
            markerfacecolor=colour if stop.kind == "linehaul" else "white",
            solid_capstyle="butt",
            zorder=3,
        )


def draw_convergence(outcome: Outcome, path: PathLike | None, ax: Any) -> Any:
    history = outcome.stats.history
    if not history:
        raise FormatError("this plan has no search history to draw; only a plan from solve has one")
    ax = _axes(ax, path, (7, 4))
    seconds = [*(entry.seconds for entry in history), outcome.stats.seconds]
    ax.step(seconds, [entry.cost for entry in (*history, history[-1])], where="post")
    ax.set(xlabel="seconds", ylabel="best cost", xlim=(0, None))
    ax.grid(color="0.92")
    return _finish(ax, outcome, path)


def _axes(ax: Any, path: PathLike | None, size: tuple[float, float]) -> Any:
    if ax is not None:
        return ax
    # A figure that only goes to a file stays out of pyplot, which would keep it alive.
    if path is None:
        new_figure = require("matplotlib.pyplot", extra="plot", purpose="Plotting").figure
    else:
        new_figure = require("matplotlib.figure", extra="plot", purpose="Plotting").Figure
    return new_figure(figsize=size, layout="constrained").add_subplot()


def _legend_below(ax: Any) -> None:
    points_below = 36 / 72 / (ax.figure.get_figheight() * ax.get_position().height)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -points_below), ncols=5, frameon=False)


def _finish(ax: Any, outcome: Outcome, path: PathLike | None) -> Any:
    name, count = outcome.snapshot.statement.name, len(outcome.routes)
    title = f"{count} route{'s' * (count != 1)}, cost {format_number(outcome.cost)}"
    ax.set_title(f"{name}: {title}" if name else title, parse_math=False)
    if path is not None:
        formats = ax.figure.canvas.get_supported_filetypes()
        if (format := Path(path).suffix[1:].lower()) not in formats:
            raise FormatError(
                f"cannot draw to {path}; end its name with one of {listed(formats, most=20)}"
            )
        picture = io.BytesIO()
        ax.figure.savefig(picture, format=format, dpi=130)
        write_whole(path, picture.getvalue())
    return ax
