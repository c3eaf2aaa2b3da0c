"""Time and peak memory of whole processes, on generated input. Needs Linux or macOS."""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import environment, markdown, megabytes

VRPBTW = [sys.executable, "-m", "vrpbtw"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--step", choices=STEPS, help=argparse.SUPPRESS)
    parser.add_argument("--file", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.step:
        print(STEPS[options.step](options.file))
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")
        step = [sys.executable, __file__, "--step"]
        rows = [
            run("import vrpbtw", [sys.executable, "-c", "import vrpbtw"]),
            run("the demo, with compiling", [*VRPBTW, "demo"]),
            run("the demo", [*VRPBTW, "demo"]),
        ]
        for stops in (25, 100, 1000, 10_000):
            problem, plan = str(write_problem(folder, stops)), str(folder / f"{stops}.sol")
            if stops <= 1000:
                rows.append(
                    run(f"{stops:,} stops, no limit", [*step, "default", "--file", problem])
                )
            if stops >= 1000:
                rows.append(
                    run(f"{stops:,} stops, time_limit=10", [*step, "timed", "--file", problem])
                )
                rows.append(
                    run(
                        f"{stops:,} stops, solve -t 10",
                        [*VRPBTW, "solve", problem, "-t", "10", "-o", plan],
                    )
                )
                rows.append(run(f"{stops:,} stops, validate", [*VRPBTW, "validate", problem, plan]))
        run("compile the prover", [*VRPBTW, "solve", str(folder / "25.vrp"), "--prove"])
        rows.append(
            run("1,000 stops, prove for 30 s", [*step, "prove", "--file", str(folder / "1000.vrp")])
        )
        rows.append(run("500 stops on 100,000 junctions", [*step, "roads"]))
        rows.append(
            run("100 solves of 25 stops", [*step, "repeat", "--file", str(folder / "25.vrp")])
        )
    print(markdown(["process", "seconds", "peak MB", "within it"], rows))
    print(f"\n{environment()}")


def run(label: str, command: list[str]) -> list[str]:
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        assert status == 0, label
        output.seek(0)
        remark = output.read().strip() if "--step" in command else ""
    return [label, f"{seconds:.2f}", f"{megabytes(usage.ru_maxrss):.0f}", remark]


def write_problem(folder: Path, stops: int) -> Path:
    """Stops spread over a square, with windows; three in ten are backhauls."""
    rng, nodes = random.Random(stops), range(2, stops + 2)
    openings = {node: rng.randint(400, 1500) for node in nodes}
    lines = [
        *(
            f"DIMENSION: {stops + 1}",
            "CAPACITY: 200",
            "SERVICE_TIME: 10",
            "EDGE_WEIGHT_TYPE: EXACT_2D",
        ),
        *("NODE_COORD_SECTION", "1 250 250"),
        *(f"{node} {rng.uniform(0, 500):.2f} {rng.uniform(0, 500):.2f}" for node in nodes),
        *("DEMAND_SECTION", "1 0", *(f"{node} {rng.randint(1, 30)}" for node in nodes)),
        *(
            "TIME_WINDOW_SECTION",
            "1 0 2200",
            *(f"{node} {at} {at + 240}" for node, at in openings.items()),
        ),
        *(
            "BACKHAUL_SECTION",
            *(str(node) for node in nodes if node % 10 in (3, 6, 9)),
            "-1",
            "EOF",
        ),
    ]
    path = folder / f"{stops}.vrp"
    path.write_text("\n".join(lines))
    return path


def solve(file: str, **settings):
    from vrpbtw import EABCAParams, EABCASolver, read_problem

    problem = read_problem(file)
    began = time.perf_counter()
    solution = EABCASolver(EABCAParams(workers=1, **settings)).solve(problem)
    seconds = time.perf_counter() - began
    assert solution.validate().ok
    return solution, f"solve on one core: {seconds:.2f} s"


def prove_step(file: str) -> str:
    from vrpbtw import prove

    solution, _ = solve(file, time_limit=5)
    began = time.perf_counter()
    note = prove(solution, time_limit=30).proof_note
    return f"prove: {time.perf_counter() - began:.1f} s; {note}"


def roads_step(_: str) -> str:
    import networkx as nx

    from vrpbtw import EABCAParams, EABCASolver, Problem, RoadNetwork

    rng, streets = random.Random(0), nx.grid_2d_graph(400, 250, create_using=nx.DiGraph)
    for *_, edge in streets.edges(data=True):
        edge["length"] = rng.uniform(50, 150)
        edge["travel_time"] = edge["length"] / rng.uniform(6, 20)
    depot, *nodes = rng.sample(list(streets), 501)
    began = time.perf_counter()
    problem = (
        Problem().set_travel(RoadNetwork(streets)).add_depot("hub", node=depot).add_vehicles("van")
    )
    for id, node in enumerate(nodes):
        problem.add_linehaul(id, node=node)
    assert EABCASolver(EABCAParams(max_iterations=0)).solve(problem).validate().ok
    return f"from the graph to a first plan: {time.perf_counter() - began:.1f} s"


def repeat_step(file: str) -> str:
    import resource

    peaks = []
    for seed in range(100):
        solve(file, seed=seed, max_iterations=2)
        peaks.append(megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
    return f"peak after 10: {peaks[9]:.0f} MB; after 100: {peaks[99]:.0f} MB"


STEPS = {
    "default": lambda file: solve(file)[1],
    "timed": lambda file: solve(file, time_limit=10)[1],
    "prove": prove_step,
    "roads": roads_step,
    "repeat": repeat_step,
}

if __name__ == "__main__":
    main()
