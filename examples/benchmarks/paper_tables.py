"""Reproduce the paper's Tables 1 to 3: the best of 10 seeds on each of the 45 Gélinas problems."""

from statistics import mean

from harness import environment, markdown, parser_with_data, warm_up
from instances import gap, gelinas_case, gelinas_rows

from vrpbtw import EABCAParams, EABCASolver

PAPER_COLUMNS = {
    "eabca": "EABCA",
    "abca": "ABCA",
    "hma": "HMA",
    "dea": "DEA",
    "paper_optimal": "'optimal'",
}


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    warm_up(EABCAParams.paper())
    for number, customers in enumerate(("25", "50", "100"), 1):
        rows = [row for row in gelinas_rows() if row["customers"] == customers]
        lines, costs, seconds = [], [], []
        for row in rows:
            name, problem, optimum, *_ = gelinas_case(options.data, row)
            runs = [
                EABCASolver(EABCAParams.paper(seed=seed)).solve(problem, progress=False)
                for seed in range(options.seeds)
            ]
            assert all(run.validate().ok for run in runs), name
            best = min(runs, key=lambda run: run.cost)
            costs.append(best.cost)
            seconds += [run.stats.seconds for run in runs]
            lines.append(
                [
                    name,
                    f"{best.cost:.1f}",
                    len(best.routes),
                    *(row[key] for key in PAPER_COLUMNS),
                    optimum,
                ]
            )
        paper = sum(float(row["eabca"]) for row in rows)
        print(f"### Table {number}: {customers} customers\n")
        print(markdown(["problem", "ours", "routes", *PAPER_COLUMNS.values(), "optimum"], lines))
        print(
            f"\ntotal {sum(costs):.1f} against the paper's {paper:.1f}: "
            f"{gap(sum(costs), paper):+.3f}%; "
            f"a run takes {mean(seconds):.2f} s on average and {max(seconds):.2f} s at most\n"
        )
    print(environment())


if __name__ == "__main__":
    main()
