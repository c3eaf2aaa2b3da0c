"""The benchmark sets, each with the cost that results are measured against."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from generated import DAYS, working_day
from peers.lunch_day import lunch_day

from vrpbtw import Problem, read_problem, read_solution


class Case(NamedTuple):
    name: str
    problem: Problem
    reference: float | None
    """The optimum or the best published cost, where there is one."""


def gelinas_rows() -> list[dict[str, str]]:
    lines = Path(__file__).with_name("gelinas_results.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def gelinas_case(data: Path, row: dict[str, str]) -> Case:
    """Under the paper's rules: distances cut to one decimal, and as many vehicles as needed."""
    path, customers = data / "gelinas" / f"{row['name']}.vrpbtw", int(row["customers"])
    problem = read_problem(path, rounding="truncate1", customers=customers, unlimited_fleet=True)
    return Case(f"{path.stem}-{customers}", problem, float(row["optimum"]))


def gelinas(data: Path) -> Iterator[Case]:
    return (gelinas_case(data, row) for row in gelinas_rows())


def homberger(data: Path) -> Iterator[Case]:
    """Customers whose number ends in 3, 6 or 9 become backhauls; the fleet is unlimited."""
    for path in sorted((data / "homberger").glob("*.vrp")):
        plain = read_problem(path, rounding="truncate1")
        (depot,), (vehicle,) = plain.depots, plain.vehicles
        problem = Problem(plain.name).set_travel(plain.travel)
        problem.add_depot(depot.id, x=depot.x, y=depot.y, window=depot.window)
        problem.add_vehicles(vehicle.name, capacity=vehicle.capacity)
        for number, stop in enumerate(plain.stops, 1):
            add = problem.add_backhaul if number % 10 in (3, 6, 9) else problem.add_linehaul
            add(
                stop.id,
                x=stop.x,
                y=stop.y,
                demand=stop.demand,
                window=stop.windows,
                service=stop.service,
            )
        yield Case(path.stem, problem, None)


def days(data: Path) -> Iterator[Case]:
    return (Case(name, working_day(name), None) for name in DAYS)


def lunch(data: Path) -> Iterator[Case]:
    return (Case(problem.name, problem, None) for problem in map(lunch_day, (100, 200, 400)))


def _published(folder: str, suffix: str, rounding_of, **options):
    def cases(data: Path) -> Iterator[Case]:
        for path in sorted((data / folder).glob(f"*{suffix}")):
            problem = read_problem(path, rounding=rounding_of(path.stem), **options)
            (plan,) = [
                *path.parent.glob(f"{path.stem}.sol"),
                *path.parent.glob(f"{path.stem}.*.tour"),
            ]
            yield Case(path.stem, problem, read_solution(plan, problem).cost)

    return cases


SETS = {
    "gelinas": gelinas,
    "homberger": homberger,
    "vrpb-large": _published("vrpb-large", ".vrp", lambda name: "nearest"),
    "fleets": _published("fleets", ".vrp", lambda name: "truncate1" if "PC-" in name else "none"),
    "days": days,
    "lunch": lunch,
    "multi-trip": _published("multi-trip", ".vrp", lambda name: "truncate1"),
    "both-ways": _published("both-ways", ".vrp*", lambda name: "none"),
    "shipments": _published("shipments", ".txt", lambda name: "none"),
    "very-large": _published("very-large", ".vrp", lambda name: "nearest"),
    "gelinas-fleet": _published("gelinas", ".vrpbtw", lambda name: None),
    "vrpb-classic": _published("vrpb-classic", ".vrpb", lambda name: None),
}


def gap(cost: float, reference: float) -> float:
    """In percent."""
    return 100 * (cost / reference - 1)
