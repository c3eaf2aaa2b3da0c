"""Generated problems: working days as dispatchers have them, and plain ones of any size.

Public files lack a day's mix of wages, shift lengths, two load dimensions, one-way travel and
customers at one address. All figures are whole metres, seconds and hundredths of a cent, so that
every peer can state them exactly.
"""

from typing import NamedTuple

import numpy as np

from vrpbtw import Euclidean, Matrix, Problem

HOUR = 3600


class Fleet(NamedTuple):
    kg: int
    litres: int
    fixed_cost: int
    per_metre: int
    per_second: int
    hours: float


VAN = Fleet(1200, 8000, 550_000, 3, 70, 9)
TRUCK = Fleet(4000, 20_000, 1_200_000, 7, 80, 9.5)


class Day(NamedTuple):
    stops: int
    fleet: dict[str, tuple[Fleet, int]]
    """Each type, with how many of it each depot has."""
    depots: int = 1
    km: float = 20
    """From the middle of the area to its edge."""
    kg: tuple[int, int] = (30, 220)
    minutes: tuple[int, int] = (6, 16)
    windows: float = 0.4
    backhauls: float = 0.25
    precedence: str = "strict"
    penalties: tuple[int, int] | None = None


DAYS = {
    "grocer-120": Day(120, {"van": (VAN, 6), "truck": (TRUCK, 2)}),
    "brewery-450": Day(450, {"van": (VAN, 16), "truck": (TRUCK, 10)}, km=28),
    "laundry-280": Day(280, {"van": (VAN, 16)}, kg=(10, 90), backhauls=0.45, precedence="mixed"),
    "region-700": Day(700, {"van": (VAN, 9), "truck": (TRUCK, 5)}, depots=4, km=50),
    "courier-900": Day(
        900, {"van": (VAN, 14)}, km=8, kg=(1, 15), minutes=(1, 4), windows=0.15, precedence="mixed"
    ),
    "repairs-200": Day(200, {"van": (VAN, 28)}, kg=(2, 25), minutes=(20, 50), windows=0.85),
    "peak-320": Day(320, {"van": (VAN, 4), "truck": (TRUCK, 3)}, penalties=(60_000, 500_000)),
}


def working_day(name: str, seed: int = 0, **vehicle_rules) -> Problem:
    """One of `DAYS`. `vehicle_rules`, such as `breaks`, apply to every vehicle."""
    day, random = DAYS[name], np.random.default_rng([seed, DAYS[name].stops])
    depots = [f"depot {number}" for number in range(1, day.depots + 1)]
    points = 1000 * day.km * np.vstack([_depots(day.depots), _addresses(random, day.stops)])
    problem = Problem(name, precedence=day.precedence, time_unit="seconds")
    problem.set_travel(Matrix([*depots, *range(day.stops)], *_roads(random, points)))
    for depot, (x, y) in zip(depots, points, strict=False):
        problem.add_depot(depot, x=x, y=y, window=("05:30", "19:30"))
        for kind, (vehicle, count) in day.fleet.items():
            problem.add_vehicles(
                f"{kind} of {depot}",
                count=count,
                start=depot,
                capacity={"kg": vehicle.kg, "litres": vehicle.litres},
                fixed_cost=vehicle.fixed_cost,
                distance_cost=vehicle.per_metre,
                time_cost=vehicle.per_second,
                max_duration=vehicle.hours * HOUR,
                **vehicle_rules,
            )
    for id, (x, y) in enumerate(points[day.depots :]):
        kg, opens = random.integers(*day.kg), random.integers(7, 15) * HOUR
        slot = (opens, opens + random.choice([2, 3, 4]) * HOUR)
        add = problem.add_backhaul if random.random() < day.backhauls else problem.add_linehaul
        add(
            id,
            x=x,
            y=y,
            demand={"kg": kg, "litres": round(kg * random.lognormal(1.6, 0.4))},
            window=slot if random.random() < day.windows else ("07:00", "18:00"),
            service=60 * random.integers(day.minutes[0], day.minutes[1] + 1),
            penalty=day.penalties and random.integers(*day.penalties),
        )
    return problem


def city(stops: int, seed: int = 0) -> Problem:
    """Backhauls, windows and 8-hour shifts by coordinates, for sizes that no matrix could hold."""
    random = np.random.default_rng([seed, stops])
    problem = Problem(f"city-{stops}", time_unit="seconds").set_travel(Euclidean(speed=10))
    problem.add_depot("depot", x=0, y=0, window=("06:00", "20:00"))
    problem.add_vehicles("van", capacity=1200, max_duration=8 * HOUR)
    for id, (x, y) in enumerate((25_000 * _addresses(random, stops)).tolist()):
        opens = random.integers(7, 16) * HOUR
        add = problem.add_backhaul if random.random() < 0.3 else problem.add_linehaul
        add(
            id,
            x=x,
            y=y,
            demand=random.integers(5, 80),
            window=(opens, opens + 3 * HOUR) if random.random() < 0.5 else None,
            service=300,
        )
    return problem


def _depots(count: int) -> np.ndarray:
    angles = 2 * np.pi * np.arange(count) / count
    return (0.45 if count > 1 else 0.2) * np.column_stack([np.cos(angles), np.sin(angles)])


def _addresses(random: np.random.Generator, count: int) -> np.ndarray:
    """From -1 to 1: towns of unlike sizes, farms between them, and some shared addresses."""
    centres, weights = random.uniform(-0.8, 0.8, (10, 2)), random.dirichlet(np.ones(10))
    towns = random.choice(10, size=count, p=weights)
    spreads = 0.04 + 0.2 * np.sqrt(weights[towns, np.newaxis])
    points = centres[towns] + spreads * random.normal(size=(count, 2))
    is_farm = random.random(count) < 0.2
    points[is_farm] = random.uniform(-1, 1, (is_farm.sum(), 2))
    points[: count // 12] = points[random.integers(count // 12, count, count // 12)]
    return random.permutation(points)


def _roads(random: np.random.Generator, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Metres and seconds: detours differ by direction, and longer legs are faster."""
    straight = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    metres = straight * 1.28 + np.sqrt(straight) * random.uniform(0, 8, straight.shape)
    return metres.round(), (metres / np.interp(metres, [0, 4000, 30_000], [5, 9, 18])).round()
