from harness import warm_up

from vrpbtw import EABCAParams, EABCASolver


def solve(problem, limits, seed):
    warm_up()
    plans = {}
    for limit in limits:
        solution = EABCASolver(EABCAParams(time_limit=limit, seed=seed, workers=1)).solve(
            problem, progress=False
        )
        plans[limit] = [(route.vehicle, _with_reloads(route)) for route in solution.routes]
    return plans


def _with_reloads(route):
    ids = list(route.stops)
    for reload in reversed(route.reloads):
        ids.insert(reload.position, reload.depot)
    return ids
