"""What the pictures share: their axes, title, legend and file."""

import io
from pathlib import Path
from typing import Any, Final

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.errors import FormatError, listed
from vrpbtw.basics.extras import require
from vrpbtw.basics.files import Destination, is_open_file, write_whole
from vrpbtw.export.wording import title_of
from vrpbtw.model.units import counted, units_of
from vrpbtw.plan.outcome import Outcome, Status

MARKERS: Final = {"linehaul": "o", "backhaul": "^"}
BREAK_COLOUR: Final = "#f6c344"


def axes_for(ax: Any, path: Destination | None, size: tuple[float, float]) -> Any:
    if ax is not None:
        return ax
    # A figure that only goes to a file stays out of pyplot, which would keep it alive.
    if path is None:
        new_figure = require("matplotlib.pyplot", extra="plot", purpose="Plotting").figure
    else:
        new_figure = require("matplotlib.figure", extra="plot", purpose="Plotting").Figure
    return new_figure(figsize=size, layout="constrained").add_subplot()


def add_title(ax: Any, outcome: Outcome, routes_shown: int) -> None:
    units, count = units_of(outcome.snapshot.statement), len(outcome.routes)
    parts = [
        f"{routes_shown} of " * (routes_shown < count) + counted(count, "route"),
        f"distance {units.distance(outcome.distance)}",
        f"cost {format_number(outcome.cost)}",
    ]
    if outcome.status in (Status.INCOMPLETE, Status.INVALID):
        parts.append(outcome.status)
    if routes_shown < count:
        parts[1] = f"whole plan's {parts[1]}"
    ax.set_title(f"{title_of(outcome, units)}: {', '.join(parts)}", parse_math=False, fontsize=11)


def add_legend(ax: Any, handles: list[Any]) -> None:
    """Beside the axes, where it hides nothing."""
    legend = ax.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def key(label: str, **style: Any) -> Any:
    """An entry for the legend: a line, or with `marker` a symbol."""
    from matplotlib.lines import Line2D

    linestyle = "none" if "marker" in style else "solid"
    return Line2D([], [], label=label, **{"color": "0.3", "linestyle": linestyle, **style})


def shortened(text: str, most: int = 28) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


def save(ax: Any, path: Destination | None) -> Any:
    if path is not None:
        formats = ax.figure.canvas.get_supported_filetypes()
        if is_open_file(path):
            format = Path(str(getattr(path, "name", ""))).suffix[1:].lower()
            format = format if format in formats else "png"
        elif (format := Path(str(path)).suffix[1:].lower()) not in formats:
            raise FormatError(
                f"cannot draw to {path}; end its name with one of {listed(formats, most=20)}"
            )
        picture = io.BytesIO()
        ax.figure.savefig(picture, format=format, dpi=130)
        write_whole(path, picture.getvalue())
    return ax
