"""Prove the 45 Gélinas problems from a short search's plan."""

import time
from statistics import median

from harness import environment, markdown, parser_with_data
from instances import gelinas

from vrpbtw import EABCAParams, EABCASolver, Status, prove


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="for each proof")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="such as BHR104A-100")
    options = parser.parse_args()
    solver = EABCASolver(EABCAParams(time_limit=0.5, workers=1))
    cases = [
        case for case in gelinas(options.data) if not options.only or case.name in options.only
    ]
    prove(solver.solve(cases[0].problem), time_limit=0.1)  # compiles
    rows, times, proved = [], [], 0
    for name, problem, best, *_ in cases:
        plan = solver.solve(problem)
        began = time.perf_counter()
        result = prove(plan, time_limit=options.seconds)
        times.append(time.perf_counter() - began)
        assert result.validate().ok, name
        assert (result.lower_bound or 0) <= best + 1e-6, name
        proved += result.status is Status.OPTIMAL and abs(result.cost - best) < 1e-6
        rows.append(
            [
                name,
                best,
                f"{plan.cost:.1f}",
                f"{result.cost:.1f}",
                f"{times[-1]:.1f}",
                result.proof_note,
            ]
        )
    print(markdown(["problem", "reference", "first plan", "last plan", "seconds", "outcome"], rows))
    print(f"\nproved optimal at the reference: {proved} of {len(rows)}")
    print(f"median {median(times):.1f} s, longest {max(times):.1f} s; {environment()}")


if __name__ == "__main__":
    main()
