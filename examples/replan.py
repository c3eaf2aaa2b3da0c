"""Re-planning at 11:00: a van is delayed, an order is cancelled, and three come in."""

import random

from vrpbtw import EABCASolver, Euclidean, Problem

problem = Problem("thursday", time_unit="minutes").set_travel(Euclidean(speed=0.5))  # km/min
problem.add_depot("hub", x=0, y=0, window=("08:00", "18:00"))
problem.add_vehicles("van", count=3, capacity=10, reloads=1, reload_time=15)
rng = random.Random(1)
for number in range(1, 25):
    x, y = rng.uniform(-20, 20), rng.uniform(-20, 20)
    problem.add_linehaul(f"order {number}", x=x, y=y, demand=1, service=25)
morning = EABCASolver().solve(problem)

# One driver got away from the first customer 40 minutes late.
delayed = max(morning.routes, key=lambda route: len(route.stops))
first = delayed.visits[0]
problem.as_of("11:00", morning, left={first.stop: first.departure + 40})

problem.remove_stop(delayed.stops[-1])
problem.add_linehaul("rush order", x=6, y=5, demand=2, window=("11:00", "16:00"))
problem.add_backhaul("return 1", x=12, y=-3, demand=4, window=("13:00", "17:00"))
problem.add_backhaul("return 2", x=-9, y=14, demand=2, window=("12:30", "17:00"))

solution = EABCASolver().solve(problem)
print(solution)
assert solution.validate().ok
