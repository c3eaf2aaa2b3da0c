"""What Python asks of a bee. It is all one kernel, so the routines below are compiled once."""

from collections.abc import Callable
from typing import Final

import numpy as np

from vrpbtw.kernels import loading, variants
from vrpbtw.kernels.bee import TOUR, Bee
from vrpbtw.kernels.compiling.callback import caller, raise_any_failure
from vrpbtw.kernels.compiling.jit import kernel
from vrpbtw.kernels.compiling.references import by_reference
from vrpbtw.kernels.instance import Floats, Indices, Instance, Records
from vrpbtw.kernels.moves import anneal as annealing

_LOAD, _PLACE, _BEGIN, _ANNEAL, _PRICE_ALONE, _PRICE_EXACTLY, _VARY = range(7)
_NO_TOURS: Final = np.zeros(0, TOUR)
_NO_STOPS: Final[Indices] = np.zeros(0, np.uint32)
_NO_COSTS: Final = np.zeros(0)


def load_tours(
    instance: Instance, bee: Bee, tours: Records, stops: Indices, reloads: Indices
) -> None:
    _call(_LOAD, instance, bee, tours, stops, reloads)


def place_stops(
    instance: Instance,
    bee: Bee,
    stops: Indices,
    is_thorough: bool,
    is_careful: bool,
    added_costs: Floats,
) -> None:
    _call(_PLACE, instance, bee, stops=stops, costs=added_costs, care=(is_thorough, is_careful))


def begin(instance: Instance, bee: Bee) -> None:
    _call(_BEGIN, instance, bee)


def anneal(
    instance: Instance,
    bee: Bee,
    moves: int,
    temperature: float,
    factor: float,
    is_over: Callable[[], bool],
) -> None:
    """`is_over` is asked before each call of an own rule, which may be slow."""
    caller.is_over = is_over
    try:
        _call(_ANNEAL, instance, bee, cooling=(int(moves), float(temperature), float(factor)))
    finally:
        caller.is_over = bool


def price_alone(instance: Instance, bee: Bee) -> None:
    _call(_PRICE_ALONE, instance, bee)


def price_exactly(
    instance: Instance, bee: Bee, tours: Records, stops: Indices, reloads: Indices
) -> None:
    _call(_PRICE_EXACTLY, instance, bee, tours, stops, reloads)


def pool_variants(
    instance: Instance, bee: Bee, tours: Records, stops: Indices, reloads: Indices, worths: Floats
) -> None:
    _call(_VARY, instance, bee, tours, stops, reloads, worths)


def _call(
    job: int,
    instance: Instance,
    bee: Bee,
    tours: Records = _NO_TOURS,
    stops: Indices = _NO_STOPS,
    reloads: Indices = _NO_STOPS,
    costs: Floats = _NO_COSTS,
    care: tuple[bool, bool] = (False, False),
    cooling: tuple[int, float, float] = (0, 0.0, 0.0),
) -> None:
    _run(job, instance, bee, tours, stops, reloads, costs, care, cooling)
    raise_any_failure()


@kernel
def _run(
    job: int,
    instance: Instance,
    bee: Bee,
    tours: Records,
    stops: Indices,
    reloads: Indices,
    costs: Floats,
    care: tuple[bool, bool],
    cooling: tuple[int, float, float],
) -> None:
    instance, bee = by_reference(instance), by_reference(bee)
    if job == _ANNEAL:
        annealing.anneal(instance, bee, cooling[0], cooling[1], cooling[2])
    elif job == _LOAD:
        loading.load_tours(instance, bee, tours, stops, reloads)
    elif job == _PLACE:
        loading.place_stops(instance, bee, stops, care[0], care[1], costs)
    elif job == _BEGIN:
        loading.begin(instance, bee)
    elif job == _PRICE_ALONE:
        loading.price_alone(instance, bee)
    elif job == _VARY:
        variants.pool_variants(instance, bee, tours, stops, reloads, costs)
    else:
        loading.price_exactly(instance, bee.working, tours, stops, reloads)
