"""A drinks distributor's day: empties, lunch, legal rests, reloads, lateness and overtime."""

import random

from vrpbtw import Break, EABCASolver, Euclidean, Problem

problem = Problem("drinks", day="2026-12-21").set_travel(Euclidean(speed=0.6))  # km/min
problem.add_depot("brewery", x=0, y=0, window=("06:00", "19:00"))
problem.add_vehicles(
    "truck",
    count=2,
    capacity={"crates": 120},
    breaks=[Break(30, window=("11:30", "13:00")), Break(45, after_driving="4:30")],
    reloads=2,
    reload_time=25,
    max_driving="9:00",
    time_cost=0.4,
    overtime_after="8:00",
    overtime_cost=0.3,
)

rng = random.Random(3)
for number in range(1, 15):
    problem.add_linehaul(
        f"pub {number}",
        x=rng.uniform(-25, 25),
        y=rng.uniform(-25, 25),
        demand={"crates": rng.randint(15, 40)},
        pickup={"crates": rng.randint(0, 25)},  # empties
        service=20,
        window=("07:00", "12:00") if number <= 6 else ("07:00", "17:00"),
        late_cost=2,
        max_late=20,
        info={"phone": f"555 01{number:02}"},
    )

# Two bars in one hotel: parking and checking in are paid for once.
for bar in ("lobby bar", "roof bar"):
    problem.add_linehaul(bar, x=8, y=12, demand={"crates": 10}, setup=15, service=10)
# This beer is not bottled before noon, so it goes on a later trip.
problem.add_linehaul("festival", x=-12, y=5, demand={"crates": 60}, service=30, release="12:00")
# These kegs go from one customer to another, without passing the brewery.
problem.add_backhaul("cider farm", x=20, y=-18, demand={"crates": 30}, service=15)
problem.add_linehaul("cider house", x=4, y=-9, demand={"crates": 30}, service=15)
problem.add_shipment("cider farm", "cider house")

solution = EABCASolver().solve(problem)
print(solution)
assert solution.validate().ok

for route in solution.routes:
    print(f"route {route.name}: trips {route.trips}, overtime {route.overtime:.0f} min")
    for rest in route.breaks:
        print(f"  {rest.duration:.0f} min of rest at {rest.at or 'the roadside'}")
