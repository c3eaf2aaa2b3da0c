"""kayros with its default settings. It reads the instance's file itself."""

import kayros
from kayros.io import load_instance


def solve(path, limits, seed):
    loaded = load_instance(path)
    return {limit: kayros.solve(loaded, time_limit=limit, seed=seed).routes for limit in limits}
