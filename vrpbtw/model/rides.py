"""How long goods may be on board, and since when those of a route under way have been."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from vrpbtw.basics.checks import Id
from vrpbtw.model.past.underway import Underway
from vrpbtw.model.shipments import Shipment
from vrpbtw.model.sites import Stop


def ride_limits(
    stops: Sequence[Stop], shipments: Iterable[Shipment], site_of: Mapping[Id, int]
) -> dict[int, float]:
    """By stop, where there is one. A shipment's is its delivery's, and the least that is given."""
    limits = {at: stop.max_ride for at, stop in enumerate(stops) if stop.max_ride is not None}
    for shipment in shipments:
        first, second = site_of[shipment.collect_at], site_of[shipment.deliver_at]
        given = (shipment.max_ride, limits.pop(first, None), limits.get(second))
        if (least := min((one for one in given if one is not None), default=math.inf)) < math.inf:
            limits[second] = least
    return limits


class Boarded(NamedTuple):
    """When the rides of a present trip began, by stop."""

    deliveries: dict[int, float]
    """Each ends when the visit to its stop starts."""
    backhauls: dict[int, float]
    """Each ends with the trip."""


def boarded(
    underway: Underway,
    stops: Sequence[Stop],
    site_of: Mapping[Id, int],
    partner: Mapping[int, int],
    cancelled: Collection[Id],
    joining: Iterable[int],
) -> Boarded:
    """`joining` are linehauls that need no loading. Their rides count from the depot too."""
    past = underway.past
    if underway.must_reload:
        return Boarded({}, {})
    left = past.reloads[-1].departure if past.reloads else past.start_time
    found = Boarded(dict.fromkeys(sorted({*underway.on_board, *joining}), left), {})
    for visit in (visit for visit in past.visits if visit.trip == len(past.reloads)):
        if visit.failed:
            continue
        site = site_of[visit.stop]
        if site in partner:
            if partner[site] in underway.on_board:
                found.deliveries[partner[site]] = visit.departure
        elif stops[site].kind == "backhaul" and visit.stop not in cancelled:
            found.backhauls[site] = visit.departure
    return found
