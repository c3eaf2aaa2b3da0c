"""The best cost against the search's time."""

from typing import Any

from vrpbtw.basics.errors import FormatError
from vrpbtw.basics.files import Destination
from vrpbtw.export.pictures.figure import add_title, axes_for, save
from vrpbtw.plan.outcome import Outcome


def draw_convergence(outcome: Outcome, path: Destination | None, ax: Any) -> Any:
    history = outcome.stats.history
    if not history:
        raise FormatError("this plan has no search history to draw; only a plan from solve has one")
    ax = axes_for(ax, path, (7, 4))
    seconds = [*(entry.seconds for entry in history), outcome.stats.seconds]
    ax.step(seconds, [entry.cost for entry in (*history, history[-1])], where="post")
    ax.set(xlabel="seconds", ylabel="best cost", xlim=(0, None))
    ax.grid(color="0.92")
    add_title(ax, outcome, len(outcome.routes))
    return save(ax, path)
