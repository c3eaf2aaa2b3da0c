"""One core against two threads and two Dask workers that have less time."""

import argparse
from pathlib import Path

from generated import city
from harness import environment, markdown, moves_made, warm_up
from instances import gap

from vrpbtw import EABCAParams, EABCASolver, read_problem


def main() -> None:
    from distributed import Client

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", type=Path, help="a problem; by default a generated one")
    parser.add_argument("--stops", type=int, default=50_000, help="of the generated problem")
    parser.add_argument("--seconds", type=float, default=60, help="for one core")
    parser.add_argument("--share", type=float, default=2 / 3, help="of that time, for two")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    problem = read_problem(options.file) if options.file else city(options.stops)
    warm_up()

    def solve(workers: int, executor=None):
        seconds = options.seconds * (1 if workers == 1 else options.share)
        params = EABCAParams(seed=options.seed, workers=workers, time_limit=seconds)
        solution = EABCASolver(params).solve(problem, progress=False, executor=executor)
        assert solution.status == "feasible"
        return solution.stats.seconds, moves_made(solution), solution.cost

    runs = {"one core": solve(1), "two threads": solve(2)}
    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with Client(**local, dashboard_address="127.0.0.1:0") as client:
        runs["two Dask workers"] = solve(2, client.get_executor())
    alone = runs["one core"][2]
    rows = [
        [name, f"{seconds:.1f}", f"{moves:,}", f"{cost:.0f}", f"{gap(cost, alone):+.3f}%"]
        for name, (seconds, moves, cost) in runs.items()
    ]
    print(markdown(["workers", "seconds", "moves", "cost", "against one core"], rows))
    print(f"\n{problem.name}, seed {options.seed}; {environment('distributed')}")


if __name__ == "__main__":
    main()
