"""On seeded random VROOM inputs: validate pyvroom's plans whole and damaged, and compare ours."""

import argparse
import copy
import io
import json
import math
import warnings
from collections import Counter
from collections.abc import Iterator

from harness import warm_up
from peers.vroom_inputs import awkward_input, random_input, typed_input
from peers.with_vroom import reply_to

from vrpbtw import EABCAParams, EABCASolver, InputWarning, Solution, read_problem, validate

_TASKS = ("job", "pickup", "delivery")


def damaged(reply: dict) -> Iterator[tuple[str, dict]]:
    """Copies of a reply, each false in one way."""
    longest = max(range(len(reply["routes"])), key=lambda at: reply["routes"][at]["duration"])

    def drop(document, route, tasks):
        route["steps"].remove(tasks[0])

    def repeat(document, route, tasks):
        route["steps"].insert(route["steps"].index(tasks[0]), tasks[0])

    def rename(document, route, tasks):
        tasks[0]["id"] = 99_999

    def hurry(document, route, tasks):
        route["steps"][-1]["arrival"] -= 60

    def borrow(document, route, tasks):
        route["vehicle"] = 99

    def misadd(document, route, tasks):
        document["summary"]["cost"] += 50

    def understate(document, route, tasks):
        route["duration"] -= 60
        document["summary"]["duration"] -= 60

    def discount(document, route, tasks):
        route["cost"] -= 100
        document["summary"]["cost"] -= 100

    def skip_break(document, route, tasks):
        route["steps"].remove(next(step for step in route["steps"] if step["type"] == "break"))

    def inflate(document, route, tasks):
        route["cost"] += 25
        document["summary"]["cost"] += 25

    rests = any(step["type"] == "break" for step in reply["routes"][longest]["steps"])
    damages = [drop, repeat, rename, hurry, borrow, misadd, understate, discount, inflate]
    for damage in damages + [skip_break] * rests:
        document = copy.deepcopy(reply)
        route = document["routes"][longest]
        damage(document, route, [step for step in route["steps"] if step["type"] in _TASKS])
        yield damage.__name__, document


def served(plan: Solution) -> tuple[int, int]:
    """What VROOM puts before cost: the sum of priorities, then the number of tasks."""
    ids = {id for route in plan.routes for id in route.stops}
    return sum(s.info.get("priority", 0) for s in plan.problem.stops if s.id in ids), len(ids)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inputs", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=1, help="for our solver; 0 skips it")
    parser.add_argument("--awkward", action="store_true", help=awkward_input.__doc__)
    parser.add_argument("--typed", action="store_true", help=typed_input.__doc__)
    warnings.simplefilter("ignore", InputWarning)
    options = parser.parse_args()
    tally, costs = Counter(), []
    if options.seconds:
        warm_up()
    for seed in range(options.inputs):
        make = awkward_input if options.awkward else typed_input if options.typed else random_input
        document = make(seed)
        reply, problem = reply_to(document), read_problem(io.StringIO(json.dumps(document)))
        theirs = Solution.from_routes(problem, reply)
        report, cost = theirs.validate(), math.fsum(route.cost for route in theirs.routes)
        tally["valid, with every figure checked"] += report.ok and not report.notes
        tally["valid"] += report.ok
        tally["within 0.1% of VROOM's cost"] += math.isclose(
            cost, reply["summary"]["cost"], rel_tol=1e-3
        )
        if not report.ok:
            print(f"seed {seed}: {report}")
        for name, false_reply in damaged(reply):
            is_caught = not validate(problem, false_reply).ok
            tally[f"caught when damaged: {name}"] += is_caught
            if not is_caught:
                print(f"seed {seed}: {name} was not caught")
        if options.seconds:
            params = EABCAParams(time_limit=options.seconds, workers=1)
            ours = EABCASolver(params).solve(problem, progress=False)
            tally["we serve at least as much"] += served(ours) >= served(theirs)
            tally["we serve more"] += served(ours) > served(theirs)
            if served(ours) < served(theirs):
                print(f"seed {seed}: we serve {served(ours)}, VROOM {served(theirs)}")
            own = math.fsum(route.cost for route in ours.routes)
            costs.append((own, cost, served(ours) == served(theirs)))
    for name, count in tally.items():
        print(f"{count} of {options.inputs}: {name}")
    for name, rows in (("all", costs), ("serving as much", [row for row in costs if row[2]])):
        if rows:
            own, vroom = (sum(row[at] for row in rows) / len(rows) for at in (0, 1))
            print(
                f"mean cost of the routes, {name} ({len(rows)}): ours {own:.0f}, VROOM {vroom:.0f}"
            )


if __name__ == "__main__":
    main()
