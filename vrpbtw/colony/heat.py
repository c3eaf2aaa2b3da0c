"""The temperatures that annealing cools between, in the problem's own cost units."""

import numpy as np

from vrpbtw.colony.field import Field
from vrpbtw.colony.tours import Plan
from vrpbtw.colony.tuning import T


def heat_range(field: Field, plan: Plan) -> tuple[float, float]:

    I = field.instance
    nb = I.neighbours[:, min(5, I.neighbours.shape[1] - 1)]
    n = len(nb)
    if len(I.travel.distance):
        d = I.travel.distance[0, np.arange(n), nb]
    else:
        d = np.linalg.norm(I.travel.points[:n] - I.travel.points[nb], axis=1)
    d = d[np.isfinite(d)]
    s = (d.mean() if len(d) else 0) * I.rules["distance_cost"][0] or 1.0
    size = len(plan.tours.stops) / max(len(plan.tours.records), 1)
    return s * T.get("hot", 1) * (2 + min(size, 40) / 5), s * T.get("cold", 0.08)
