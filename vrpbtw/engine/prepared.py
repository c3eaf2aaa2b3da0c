"""A packed problem with its impossible stops set aside: what the bees work on."""

import math
from collections.abc import Callable
from typing import Final

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpbtw.engine.filling import Region, complete
from vrpbtw.engine.locks import checked_locks
from vrpbtw.engine.packing import Packed, pack
from vrpbtw.engine.tours import Plan, Tours
from vrpbtw.kernels import loading
from vrpbtw.kernels.instance import Floats, Indices, Instance
from vrpbtw.model.checks import Id
from vrpbtw.model.fleet import Lock
from vrpbtw.model.problem import Problem, snapshot_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.impossible import Obstacles
from vrpbtw.plan.route_rules import Fault
from vrpbtw.plan.unserved import Unserved

# So few stops can afford the slow moves that irregular problems need.
_TINY: Final = 12


@attrs.frozen
class Prepared:
    packed: Packed
    impossible: dict[Id, Unserved]
    members: Indices
    """All other stops."""
    lock_faults: dict[Lock, list[Fault]]
    """The rules that each lock breaks if no further stop follows it."""

    @property
    def instance(self) -> Instance:
        return self.packed.instance

    @property
    def fleet(self) -> NDArray[np.int64]:
        counts: NDArray[np.int64] = self.instance.vehicles["count"].copy()
        return counts

    def whole(self, tours: Tours) -> Region:
        return Region(tours, self.members, self.fleet)

    def completed(self, tours: Tours, keys: Floats | None = None) -> Plan:
        """The tours, trimmed until they keep the rules, with the other stops inserted."""
        return complete(self.instance, self.whole(tours), keys)[0]


def prepare(
    snapshot: Snapshot, is_hurried: Callable[[], bool] = bool, *, must_tabulate: bool = False
) -> Prepared:
    lock_faults = checked_locks(snapshot)
    packed = pack(snapshot, must_tabulate)
    instance, sites = packed.instance, packed.instance.sites
    cheapest = np.full(len(sites), math.inf)
    loading.price_alone(instance, cheapest)
    sites["cheapest_alone"] = cheapest
    obstacles = Obstacles(snapshot, is_hurried)
    impossible: dict[Id, Unserved] = {}
    needs_company = len(sites) <= _TINY or any(lock_faults.values())
    for index in np.flatnonzero(np.isinf(cheapest) & ~sites["locked"]).tolist():
        stop = packed.stops[index]
        if (verdict := obstacles.verdict(stop)) is not None:
            impossible[stop.id] = verdict
        elif not obstacles.fits_alone(stop):
            needs_company = True
    instance.rules["is_irregular"] |= needs_company
    members = [index for index, stop in enumerate(packed.stops) if stop.id not in impossible]
    return Prepared(packed, impossible, np.array(members, np.uint32), lock_faults)


def prepared_toy() -> Prepared:
    """The smallest problem, on which to call each kernel before the clock counts."""
    toy = Problem().add_depot(0, x=0, y=0).add_vehicles("van").add_linehaul(1, x=1, y=0)
    return prepare(snapshot_of(toy))
