"""A drinks wholesaler's day: crates go out to the town's bars and shops, and empties come back.

The businesses are invented.
"""

from pathlib import Path

from vrpbtw.model.problem import Problem
from vrpbtw.model.travel.great_circle import GreatCircle
from vrpbtw.readers.problems import read_problem


def demo_problem() -> Problem:
    return (
        read_problem(Path(__file__).with_name("demo_stops.csv"), name="Tuesday")
        .set_travel(GreatCircle(speed_kmh=28, detour=1.3))
        .add_vehicles(
            "truck", count=2, capacity=260, fixed_cost=90, distance_cost=0.0007, time_cost=0.45
        )
        .add_vehicles(
            "van", count=5, capacity=120, fixed_cost=45, distance_cost=0.0004, time_cost=0.4
        )
    )
