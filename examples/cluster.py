"""Solving on a Dask cluster. For a real one, give `Client` its scheduler's address."""

import random

from distributed import Client

from vrpbtw import EABCAParams, EABCASolver, Problem

if __name__ == "__main__":
    rng = random.Random(0)
    problem = Problem("region").add_depot("hub", x=50, y=50).add_vehicles("truck", capacity=200)
    for id in range(400):
        add = problem.add_backhaul if id % 4 == 0 else problem.add_linehaul
        add(id, x=rng.uniform(0, 100), y=rng.uniform(0, 100), demand=rng.randint(5, 30))

    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with Client(**local, dashboard_address="127.0.0.1:0") as client:
        solver = EABCASolver(EABCAParams(time_limit=4))
        solution = solver.solve(problem, executor=client.get_executor())
    print(repr(solution))
    assert solution.validate().ok
