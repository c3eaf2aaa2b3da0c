"""A generated day with lunch breaks that VROOM can state exactly, and prices as we do."""

import numpy as np

from vrpbtw import Break, Matrix, Problem

_HOUR = 3600


def lunch_day(stops: int = 200, seed: int = 0) -> Problem:
    """Vans and trucks with fixed costs and rates, in whole metres, seconds and cents."""
    random = np.random.default_rng(seed)
    towns = random.uniform(-22_000, 22_000, (7, 2))
    points = towns[random.integers(len(towns), size=stops + 1)]
    points = points + random.normal(0, 3000, points.shape)
    points[0] = 0
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    metres = (straight * random.uniform(1.25, 1.35, straight.shape)).round()
    seconds = (metres / np.interp(metres, [0, 20_000], [7, 16])).round()

    problem = Problem(f"lunch-{stops}-{seed}", precedence="mixed", time_unit="seconds")
    problem.set_travel(Matrix(range(stops + 1), metres, seconds))
    problem.add_depot(0, x=0, y=0, window=("07:00", "17:00"))
    for id, (x, y) in enumerate(points[1:], 1):
        opens = random.integers(8, 14) * _HOUR
        add = problem.add_backhaul if random.random() < 0.25 else problem.add_linehaul
        add(
            id,
            x=x,
            y=y,
            demand=random.integers(20, 200),
            service=random.integers(300, 900),
            window=(opens, opens + 3 * _HOUR) if random.random() < 0.4 else None,
        )
    for name, count, capacity, fixed, per_km, per_hour in (
        ("van", stops // 20, 1100, 6000, 25, 2400),
        ("truck", stops // 40, 3500, 14_000, 55, 3000),
    ):
        problem.add_vehicles(
            name,
            count=count + 1,
            capacity=capacity,
            fixed_cost=fixed,
            distance_cost=per_km / 1000,
            driving_cost=per_hour / _HOUR,
            breaks=Break(45 * 60, window=("11:30", "13:00")),
        )
    return problem
