"""Re-planning at midday: what has been done stays, an order is cancelled, and two come in."""

import random

from vrpbtw import EABCASolver, Euclidean, Problem

rng = random.Random(1)
orders = {f"order {n}": (rng.uniform(-20, 20), rng.uniform(-20, 20)) for n in range(1, 25)}


def day(orders):
    problem = Problem("thursday", time_unit="minutes").set_travel(Euclidean(speed=0.5))  # km/min
    problem.add_depot("hub", x=0, y=0, window=("08:00", "18:00"))
    problem.add_vehicles("van", count=3, capacity=10)
    for id, (x, y) in orders.items():
        problem.add_linehaul(id, x=x, y=y, demand=1, service=25)
    return problem


morning = EABCASolver().solve(day(orders))

noon = 12 * 60
del orders[max(morning.routes, key=lambda route: route.end_time).stops[-1]]
afternoon = day(orders)
afternoon.add_backhaul("return 1", x=12, y=-3, demand=4, window=("13:00", "17:00"))
afternoon.add_backhaul("return 2", x=-9, y=14, demand=2, window=("12:30", "17:00"))
for route in morning.routes:
    # A van has set off for a stop as soon as it has left the one before.
    left_for = [route.start_time, *(visit.departure for visit in route.visits)]
    begun = [id for id, time in zip(route.stops, left_for, strict=False) if time <= noon]
    if begun := [id for id in begun if id in orders]:
        afternoon.lock(route.vehicle, begun)

solution = EABCASolver().solve(afternoon, initial=morning)
print(solution)
assert solution.validate().ok
