"""Generated problems: working days as dispatchers have them, and plain ones of any size.

Public files lack a day's mix of wages, shift lengths, two load dimensions, one-way travel and
customers at one address. All figures are whole metres, seconds and hundredths of a cent, so that
every peer can state them exactly.
"""

from typing import NamedTuple

import numpy as np

from vrpbtw import Break, Euclidean, Matrix, Problem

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
LUNCH = Break(30 * 60, window=("11:30", "13:30"))
DRIVING_REST = Break(45 * 60, after_driving=4.5 * HOUR)
WORK_REST = Break(15 * 60, after_work=4 * HOUR)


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
    breaks: tuple[Break, ...] = ()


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
_DRIVER = {"breaks": (LUNCH, DRIVING_REST)}
_WORKER = {"breaks": (LUNCH, WORK_REST), "windows": 0}
LAWFUL_DAYS = {
    "county-150": Day(150, {"truck": (TRUCK, 24)}, km=70, windows=0.1, **_DRIVER),
    "wholesale-260": Day(260, {"van": (VAN, 20), "truck": (TRUCK, 14)}, km=55, **_DRIVER),
    "spares-420": Day(
        420, {"van": (VAN, 16)}, depots=2, km=60, kg=(2, 40), minutes=(2, 6), **_DRIVER
    ),
    "bakery-100": Day(100, {"van": (VAN, 12)}, kg=(10, 70), **_WORKER),
    "vending-240": Day(240, {"van": (VAN, 20)}, km=30, kg=(10, 70), **_WORKER),
}
# Each recipe of examples/own_rules.py, with the number that it takes.
RECIPES = {
    "least_stops": 12,
    "least_load": 135,
    "last_in_first_out": None,
    "load_by_distance": 0.01,
    "most_districts": 2,
}


def working_day(name: str, seed: int = 0) -> Problem:
    """One of `DAYS` or `LAWFUL_DAYS`."""
    day = (DAYS | LAWFUL_DAYS)[name]
    random = np.random.default_rng([seed, day.stops])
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
                breaks=day.breaks,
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


def recipe_day(recipe: str, stops: int = 200) -> Problem:
    """A day in 16 districts, without its rule. Its best plans break each rule that forbids."""
    random = np.random.default_rng(stops)
    is_paired = recipe == "last_in_first_out"
    problem = Problem(recipe, precedence="mixed" if is_paired else "strict")
    problem.set_travel(Euclidean(speed=10)).add_vehicles("van", capacity=150)
    problem.add_depot("depot", x=500, y=500, window=(0, 720))
    demands = random.integers(1, 25, stops // 2).repeat(2)
    for id, (x, y) in enumerate(random.uniform(0, 1000, (stops, 2)).tolist()):
        # OR-Tools prices a load by distance from an empty start, so that day only collects.
        collects = recipe == "load_by_distance" or id % (2 if is_paired else 4) == 0
        opens = random.integers(60, 420)
        has_window = random.random() < 0.4 and not (is_paired and collects)
        (problem.add_backhaul if collects else problem.add_linehaul)(
            id,
            x=x,
            y=y,
            demand=demands[id],
            window=(opens, opens + 180) if has_window else (0, 720),
            service=10,
            info={"district": f"{x // 250:.0f}-{y // 250:.0f}"},
        )
        if is_paired and not collects:
            problem.add_shipment(id - 1, id)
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
