"""The files that `-o` writes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Final

from vrpbtw.model.errors import FormatError
from vrpbtw.model.extras import require
from vrpbtw.model.files import check_writable
from vrpbtw.model.problem import Problem, snapshot_of
from vrpbtw.plan.export.layout import Layout
from vrpbtw.plan.solution import Solution

_PICTURES: Final = (".png", ".svg", ".pdf")
# Longer suffixes first, as the first that fits is taken.
WRITERS: Final[dict[str, Callable[[Solution, str], object]]] = {
    ".routes.csv": partial(Solution.to_csv, rows="routes"),
    ".unserved.csv": partial(Solution.to_csv, rows="unserved"),
    ".csv": Solution.to_csv,
    ".geojson": Solution.to_geojson,
    ".json": Solution.to_json,
    ".sol": Solution.to_vrplib,
    ".html": Solution.to_html,
    **{f".schedule{suffix}": Solution.plot_schedule for suffix in _PICTURES},
    **dict.fromkeys(_PICTURES, Solution.plot),
}


def check(paths: Sequence[str], problem: Problem, inputs: Iterable[str | None]) -> None:
    """Find whatever would keep a file from being written, before any time is spent on solving."""
    protected = {Path(path).expanduser().resolve() for path in inputs if path}
    for path in paths:
        suffix = _suffix(path)
        if check_writable(path) in protected:
            raise FormatError(f"-o {path} would overwrite an input; choose another name")
        if suffix == ".html" or suffix.endswith(_PICTURES):
            require(
                "folium" if suffix == ".html" else "matplotlib", extra="plot", purpose=f"-o {path}"
            )
        if suffix in (".geojson", ".html", *_PICTURES):
            Layout(snapshot_of(problem), f"-o {path}")


def write(paths: Sequence[str], solution: Solution) -> None:
    """One file's failure does not keep the others from being written."""
    failures = []
    for path in paths:
        try:
            WRITERS[_suffix(path)](solution, path)
        except FormatError as error:
            failures.append(str(error))
    if failures:
        raise FormatError("\n".join(failures))


def _suffix(path: str) -> str:
    for suffix in WRITERS:
        if path.lower().endswith(suffix):
            return suffix
    raise FormatError(f"-o {path}: the format is unknown; end the name with {', '.join(WRITERS)}")
