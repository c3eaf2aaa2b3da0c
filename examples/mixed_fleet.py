"""Two depots, three types of vehicle, and stops with needs of their own."""

from datetime import timedelta

from vrpbtw import EABCASolver, GreatCircle, Problem

problem = Problem("wednesday", time_unit="minutes")
problem.set_travel(GreatCircle(speed_kmh=35, detour=1.3))
problem.add_depot("north", lat=52.240, lon=0.150, window=("06:00", "18:00"))
problem.add_depot("centre", lat=52.205, lon=0.120, window=("07:00", "17:00"))

# Distances are metres and times are minutes, so these costs are per metre and per minute.
problem.add_vehicles(
    "reefer", count=1, capacity={"kg": 1200, "pallets": 4}, start="north", skills=["cold"],
    fixed_cost=110, distance_cost=0.0008, time_cost=0.5, max_duration=timedelta(hours=8),
)
problem.add_vehicles(
    "van", count=2, capacity={"kg": 800, "pallets": 2}, start="north", end="centre",
    fixed_cost=45, distance_cost=0.0004, time_cost=0.4, shift=("07:00", "15:30"),
)
problem.add_vehicles(
    "bike", capacity={"kg": 80, "pallets": 0}, start="centre", open_route=True,
    distance_cost=0, time_cost=0.3, max_stops=6, travel=GreatCircle(speed_kmh=14, detour=1.1),
)

lunch_break = [("08:00", "12:00"), ("13:30", "17:00")]
problem.add_linehaul("dairy", lat=52.19, lon=0.14, demand={"kg": 600, "pallets": 2}, skills="cold")
problem.add_linehaul("bookshop", lat=52.206, lon=0.118, demand={"kg": 35}, vehicles=["bike"])
problem.add_linehaul("garage", lat=52.22, lon=0.09, demand={"kg": 700}, window=lunch_break)
problem.add_linehaul("foundry", lat=52.25, lon=0.20, demand={"kg": 1500})
problem.add_backhaul("market", lat=52.20, lon=0.13, demand={"pallets": 3}, service=20)
problem.add_backhaul("farm", lat=52.40, lon=0.26, demand={"kg": 40}, penalty=25)

solution = EABCASolver().solve(problem)
print(solution)
assert {entry.stop: entry.reason for entry in solution.unserved} == {
    "foundry": "capacity",
    "farm": "cheaper_to_skip",
}
