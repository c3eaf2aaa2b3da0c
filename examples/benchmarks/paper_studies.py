"""Repeat the paper's studies of its enhancements, of λ, and of α : β : γ, with plots."""

from pathlib import Path
from statistics import mean, stdev

from harness import environment, markdown, parser_with_data
from instances import gap, gelinas
from matplotlib.figure import Figure

from vrpbtw import EABCAParams, EABCASolver

ENHANCEMENTS = ("forbidden_list", "sequential_onlookers", "one_move")
RATIOS = (
    (0.4, 0.3, 0.3),
    (0.8, 0.1, 0.1),
    (1, 0, 0),
    (0.3, 0.4, 0.3),
    (0.1, 0.8, 0.1),
    (0.3, 0.3, 0.4),
    (0.1, 0.1, 0.8),
)
STUDIES = {
    "enhancements": {
        "all three": {},
        **{f"no {name.replace('_', ' ')}": {name: False} for name in ENHANCEMENTS},
        "none (basic ABC)": dict.fromkeys(ENHANCEMENTS, False),
    },
    "λ": {
        f"λ = {longest}{'' if one_move else ', no 1-move'}": {
            "lambda_": longest,
            "one_move": one_move,
        }
        for one_move in (True, False)
        for longest in (1, 2, 3, 4)
    },
    "α : β : γ": {
        " : ".join(map(str, ratio)): dict(zip(("alpha", "beta", "gamma"), ratio, strict=True))
        for ratio in RATIOS
    },
}


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--customers", type=int, choices=(25, 50, 100), default=100)
    parser.add_argument("--plot", type=Path, default=Path("paper_studies.png"))
    options = parser.parse_args()
    cases = [case for case in gelinas(options.data) if len(case.problem.stops) == options.customers]
    measured: dict[EABCAParams, tuple[float, float]] = {}

    def mean_gap(overrides: dict) -> tuple[float, float]:
        """Over problems and seeds, with its standard error from the spread between seeds."""
        key = EABCAParams.paper(**overrides)
        if key not in measured:
            solvers = [
                EABCASolver(EABCAParams.paper(seed=seed, **overrides))
                for seed in range(options.seeds)
            ]
            gaps = [
                [
                    gap(solver.solve(case.problem, progress=False).cost, case.reference)
                    for solver in solvers
                ]
                for case in cases
            ]
            variance = mean(stdev(by_seed) ** 2 for by_seed in gaps)
            measured[key] = mean(map(mean, gaps)), (variance / options.seeds / len(cases)) ** 0.5
        return measured[key]

    figure = Figure(figsize=(12, 3.6), layout="constrained")
    for ax, (title, settings) in zip(
        figure.subplots(1, len(STUDIES)), STUDIES.items(), strict=True
    ):
        results = {label: mean_gap(overrides) for label, overrides in settings.items()}
        rows = [
            [label, f"{value:.2f}%", f"{error:.2f}"] for label, (value, error) in results.items()
        ]
        print(markdown([title, "mean gap", "standard error"], rows), end="\n\n", flush=True)
        values, errors = zip(*results.values(), strict=True)
        ax.barh(list(results), values, xerr=errors)
        ax.set(title=title, xlabel="mean gap to the optimum, %")
        ax.invert_yaxis()
    figure.savefig(options.plot, dpi=110)
    print(
        f"{len(cases)} problems of {options.customers} customers, "
        f"{options.seeds} seeds; {environment()}"
    )


if __name__ == "__main__":
    main()
