"""Speed, cost and memory on one core as a generated problem grows. Needs Linux or macOS."""

import argparse
import resource

from generated import city
from harness import environment, markdown, megabytes, moves_made, warm_up

from vrpbtw import EABCAParams, EABCASolver


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", nargs="+", type=int, default=[1000, 100_000])
    parser.add_argument("--seconds", nargs="+", type=float, default=[30])
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warm_up()
    rows = [
        measure(stops, seconds, options.seed)
        for stops in sorted(options.stops)
        for seconds in sorted(options.seconds)
    ]
    headers = ["stops", "limit, s", "took, s", "first plan, s", "moves a second"]
    print(markdown([*headers, "routes", "cost", "peak MB so far"], rows))
    print(f"\nSeed {options.seed}; {environment()}")


def measure(stops: int, seconds: float, seed: int) -> list[object]:
    params = EABCAParams(time_limit=seconds, seed=seed, workers=1)
    solution = EABCASolver(params).solve(city(stops), progress=False)
    peak = megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    assert solution.validate().ok
    took, first = solution.stats.seconds, solution.stats.history[0].seconds
    rate = moves_made(solution) / (took - first)
    figures = [f"{took:.1f}", f"{first:.1f}", f"{rate:,.0f}", len(solution.routes)]
    return [f"{stops:,}", f"{seconds:g}", *figures, f"{solution.cost:,.0f}", f"{peak:.0f}"]


if __name__ == "__main__":
    main()
