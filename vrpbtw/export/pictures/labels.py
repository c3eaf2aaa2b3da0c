"""Names on a picture, each where it covers nothing."""

from collections.abc import Iterable, Sequence
from typing import Any, Final, NamedTuple

import numpy as np

from vrpbtw.model.travel.base import Point

_MARKER_POINTS: Final = 4.0


class Label(NamedTuple):
    at: Point
    texts: Sequence[str]
    """From the fullest to the shortest; the first for which there is room is used."""


def place_labels(
    ax: Any, labels: Iterable[Label], markers: Sequence[Point], offsets: Sequence[Point]
) -> None:
    """Earlier labels choose first, and one that finds no room is left out.

    Args:
        ax: Axes that are otherwise finished, since room is measured on the laid-out figure.
        labels: What to write.
        markers: Points that must stay in sight.
        offsets: The places to try, in points from what is labelled.
    """
    ax.figure.draw_without_rendering()
    scale, frame = ax.figure.dpi / 72, ax.get_window_extent()
    centres = ax.transData.transform(np.reshape(markers, (-1, 2)))
    taken = np.hstack([centres - _MARKER_POINTS * scale, centres + _MARKER_POINTS * scale])

    def room(label: Label, size: Any) -> tuple[Any, Any] | None:
        centre = ax.transData.transform(label.at)
        for offset in offsets:
            corner = np.array(offset) * scale + (np.sign(offset) - 1) * size / 2
            low, high = centre + corner - scale, centre + corner + size + scale
            is_covering = ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any()
            if frame.contains(*low) and frame.contains(*high) and not is_covering:
                return (corner + size / 2) / scale, [*low, *high]
        return None

    for label in labels:
        note = ax.annotate(
            "", label.at, (0, 0), textcoords="offset points", fontsize=7.5, parse_math=False
        )
        note.set(ha="center", va="center", in_layout=False, zorder=6, path_effects=_halo())
        for text in label.texts:
            note.set_text(text)
            if (found := room(label, note.get_window_extent().size)) is not None:
                note.xyann, taken = tuple(found[0]), np.vstack([taken, found[1]])
                break
        else:
            note.remove()


def _halo() -> list[Any]:
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=2, foreground="white")]
