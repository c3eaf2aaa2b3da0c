"""A packed problem with its impossible stops set aside: what the bees work on."""

import math
from collections.abc import Callable
from typing import Final

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpbtw.colony.locks import lock_faults
from vrpbtw.colony.packing import Packed, pack
from vrpbtw.colony.patches import Patch, complete
from vrpbtw.colony.tours import Plan, Tours
from vrpbtw.kernels import loading
from vrpbtw.kernels.instance import Floats, Indices, Instance
from vrpbtw.model.checks import Id
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.impossible import Obstacles
from vrpbtw.plan.unserved import Unserved

# So few stops can afford the slow moves that irregular problems need.
_TINY: Final = 12


@attrs.frozen
class Field:
    packed: Packed
    impossible: dict[Id, Unserved]
    members: Indices
    """All other stops."""

    @property
    def instance(self) -> Instance:
        return self.packed.instance

    @property
    def fleet(self) -> NDArray[np.int64]:
        counts: NDArray[np.int64] = self.instance.vehicles["count"].copy()
        return counts

    def whole(self, tours: Tours) -> Patch:
        return Patch(tours, self.members, self.fleet)

    def completed(self, tours: Tours, keys: Floats | None = None) -> Plan:
        """The tours, trimmed until they keep the rules, with the other stops inserted."""
        return complete(self.instance, self.whole(tours), keys)[0]


def survey(
    snapshot: Snapshot, is_hurried: Callable[[], bool] = bool, *, must_tabulate: bool = False
) -> Field:
    packed = pack(snapshot, must_tabulate)
    instance, sites = packed.instance, packed.instance.sites
    cheapest = np.full(len(sites), math.inf)
    loading.price_alone(instance, cheapest)
    sites["cheapest_alone"] = cheapest
    obstacles = Obstacles(snapshot, is_hurried)
    impossible: dict[Id, Unserved] = {}
    needs_company = len(sites) <= _TINY or any(
        lock_faults(snapshot, lock) for lock in snapshot.statement.locks
    )
    for index in np.flatnonzero(np.isinf(cheapest) & ~sites["locked"]).tolist():
        stop = packed.stops[index]
        if (verdict := obstacles.verdict(stop)) is not None:
            impossible[stop.id] = verdict
        elif not obstacles.fits_alone(stop):
            needs_company = True
    instance.rules["is_irregular"] |= needs_company
    members = [index for index, stop in enumerate(packed.stops) if stop.id not in impossible]
    return Field(packed, impossible, np.array(members, np.uint32))
