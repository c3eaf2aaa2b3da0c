from harness import warm_up

from vrpbtw import EABCAParams, EABCASolver


def solve(problem, limits, seed):
    warm_up()
    plans = {}
    for limit in limits:
        solution = EABCASolver(EABCAParams(time_limit=limit, seed=seed, workers=1)).solve(
            problem, progress=False
        )
        plans[limit] = [(route.vehicle, route.stops) for route in solution.routes]
    return plans
