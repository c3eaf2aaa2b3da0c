"""One core against two cores with less time, on the problems of 1,000 stops."""

from statistics import mean

from harness import environment, markdown, parser_with_data, warm_up
from instances import SETS, gap

from vrpbtw import EABCAParams, EABCASolver


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for one core")
    parser.add_argument("--share", type=float, default=0.65, help="of that time, for two cores")
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    warm_up()
    cases = [case for name in ("homberger", "vrpb-large") for case in SETS[name](options.data)]
    rows, gaps, speedups = [], [], []
    for name, problem, _ in (case for case in cases if len(case.problem.stops) == 1000):
        costs, rates = [], []
        for workers, seconds in ((1, options.seconds), (2, options.seconds * options.share)):
            settings = (
                EABCAParams(seed=seed, workers=workers, time_limit=seconds)
                for seed in range(options.seeds)
            )
            runs = [EABCASolver(params).solve(problem, progress=False) for params in settings]
            assert all(run.validate().ok for run in runs), name
            costs.append(mean(run.cost for run in runs))
            rates.append(
                sum(tally.tried for run in runs for tally in run.stats.operators.values()) / seconds
            )
        gaps.append(gap(costs[1], costs[0]))
        speedups.append(rates[1] / rates[0])
        rows.append(
            [name, f"{costs[0]:.1f}", f"{costs[1]:.1f}", f"{gaps[-1]:+.2f}%", f"{speedups[-1]:.2f}"]
        )
    headers = [
        f"one core, {options.seconds:g} s",
        f"two cores, {options.seconds * options.share:g} s",
    ]
    print(markdown(["problem", *headers, "difference", "moves a second, ratio"], rows))
    print(f"\nmean difference {mean(gaps):+.2f}%, mean ratio {mean(speedups):.2f}; {environment()}")


if __name__ == "__main__":
    main()
