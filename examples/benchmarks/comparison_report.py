"""The tables and the plot of compare.py."""

from pathlib import Path
from statistics import mean
from typing import NamedTuple

from harness import markdown
from instances import gap

NAMES = {"vrpbtw": "vrpbtw", "pyvrp": "PyVRP", "ortools": "OR-Tools", "vroom": "VROOM"}


class Result(NamedTuple):
    set: str
    problem: str
    reference: float | None
    solver: str
    seconds: float
    cost: float
    broken_rules: str
    process_seconds: float
    """For all of the solver's time limits together, with building its model."""


def tables(results: list[Result]) -> str:
    sections = []
    for set_name, found in _by_set(results).items():
        references = _references(found)
        columns = _columns(found)
        rows = [
            [problem, f"{reference:.1f}", *(_cell(runs.get(problem)) for runs in columns.values())]
            for problem, reference in references.items()
        ]
        gaps = [_gaps(runs, references) for runs in columns.values()]
        rows.append(["valid plans", "", *map(len, gaps)])
        rows.append(
            ["at the reference", "", *(sum(gap < 1e-6 for gap in column) for column in gaps)]
        )
        rows.append(
            [
                "mean gap of valid plans",
                "",
                *(f"{mean(column):.3f}%" if column else "" for column in gaps),
            ]
        )
        origin = "best known" if found[0].reference else "best here"
        headers = [
            "problem",
            origin,
            *(f"{NAMES[solver]} {seconds:g} s" for solver, seconds in columns),
        ]
        sections.append(f"### {set_name}\n\n{markdown(headers, rows)}")
    return "\n\n".join(sections)


def plot(results: list[Result], path: Path) -> None:
    from matplotlib.figure import Figure

    sets = _by_set(results)
    figure = Figure(figsize=(3.4 * len(sets) + 0.6, 3.8), layout="constrained")
    for ax, (set_name, found) in zip(
        figure.subplots(1, len(sets), squeeze=False)[0], sets.items(), strict=True
    ):
        references, columns = _references(found), _columns(found)
        for index, (solver, name) in enumerate(NAMES.items()):
            gaps = {
                seconds: _gaps(runs, references)
                for (who, seconds), runs in columns.items()
                if who == solver
            }
            points = [(seconds, mean(column)) for seconds, column in gaps.items() if column]
            if points:
                ax.plot(*zip(*points, strict=True), "o-", color=f"C{index}", label=name)
        limits = sorted({result.seconds for result in found})
        ax.set(title=set_name, xlabel="time limit, s", ylabel="mean gap, %", xscale="log")
        ax.set_yscale("symlog", linthresh=1, linscale=1)
        ax.set_ylim(bottom=0, top=max(ax.get_ylim()[1], 1) * 1.3)
        ax.set_xticks(limits, [f"{limit:g}" for limit in limits])
        ticks = [tick for tick in (0, 0.5, 1, 2, 5, 10, 20, 50) if tick <= ax.get_ylim()[1]]
        ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
        ax.grid(color="0.92")
    handles = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        handles.values(), handles.keys(), loc="outside lower center", ncols=4, frameon=False
    )
    figure.savefig(path, dpi=110)


def _by_set(results: list[Result]) -> dict[str, list[Result]]:
    return {
        name: [r for r in results if r.set == name]
        for name in dict.fromkeys(r.set for r in results)
    }


def _columns(results: list[Result]) -> dict[tuple[str, float], dict[str, Result]]:
    columns: dict[tuple[str, float], dict[str, Result]] = {}
    for result in results:
        columns.setdefault((result.solver, result.seconds), {})[result.problem] = result
    return columns


def _references(results: list[Result]) -> dict[str, float]:
    """Where no cost is published, the best valid one of this comparison stands in."""
    valid = [result for result in results if not result.broken_rules]
    return {
        result.problem: result.reference
        or min(
            (other.cost for other in valid if other.problem == result.problem), default=float("nan")
        )
        for result in results
    }


def _gaps(runs: dict[str, Result], references: dict[str, float]) -> list[float]:
    return [
        gap(run.cost, references[problem]) for problem, run in runs.items() if not run.broken_rules
    ]


def _cell(result: Result | None) -> str:
    return "" if result is None else result.broken_rules or f"{result.cost:.1f}"
