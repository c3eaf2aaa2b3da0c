"""What the benchmark scripts share."""

import argparse
import platform
import sys
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

from vrpbtw import EABCAParams, EABCASolver, Problem, Solution, __version__


def parser_with_data(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public instances")
    return parser


def warm_up(params: EABCAParams | None = None) -> None:
    """Compile or load the kernels, so that the first measurement does not pay for it."""
    toy = Problem().add_depot(0, x=0, y=0).add_vehicles("van").add_linehaul(1, x=1, y=0)
    EABCASolver(params).solve(toy, progress=False)


def moves_made(solution: Solution) -> int:
    return sum(tally.tried for tally in solution.stats.operators.values())


def megabytes(maxrss: int) -> float:
    return maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def markdown(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] + ["--:"] * (len(headers) - 1), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def environment(*packages: str) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    versions = ", ".join(
        f"{name} {metadata.version(name)}" for name in ("numba", "highspy", *packages)
    )
    processor = next(iter(models), platform.processor())
    return f"{processor}; Python {platform.python_version()}, vrpbtw {__version__}, {versions}"
