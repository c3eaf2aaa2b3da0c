"""Traffic and ride limits as arrays. `index_of` gives a site's place in the arrays."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.instance import NEVER, PERIOD, Floats, Instance, Records
from vrpbtw.model.snapshot import Snapshot, Vehicle
from vrpbtw.model.travel.base import Legs
from vrpbtw.model.travel.traffic import TrafficLegs


def pack_traffic(
    fleet: Sequence[Vehicle], order: NDArray[np.intp], vehicles: Records
) -> tuple[Records, Floats]:
    """`Instance.periods` and `Instance.paces`. Fills in each vehicle's rows."""
    periods: list[tuple[float, float, int]] = []
    layers: dict[Legs, int] = {}
    rows_of: dict[Legs, tuple[int, int]] = {}
    for record, legs in zip(vehicles, (vehicle.legs for vehicle in fleet), strict=True):
        if not isinstance(legs, TrafficLegs) or all(pace == 1.0 for _, pace in legs.periods):
            continue
        if legs not in rows_of:
            rows_of[legs] = len(periods), len(legs.periods) + 1
            paces = [1.0, *(pace for _, pace in legs.periods)]
            has_own = any(isinstance(pace, Legs) for pace in paces)
            for end, pace in zip([*(at for at, _ in legs.periods), math.inf], paces, strict=True):
                if isinstance(pace, Legs):
                    periods.append((end, 1.0, layers.setdefault(pace, len(layers))))
                elif has_own:
                    periods.append((end, pace, layers.setdefault(legs.base, len(layers))))
                else:
                    periods.append((end, pace / legs.least_factor, -1))
        record["first_period"], record["period_count"] = rows_of[legs]
    # The last row and column, of zeros, are the open end's.
    size = len(order) + 1 if layers else 0
    tables = np.zeros((size, size, len(layers)))
    for own, layer in layers.items():
        tables[:-1, :-1, layer] = own.matrices()[1][np.ix_(order, order)]
    return np.array(periods, PERIOD), tables


def note_rides(snapshot: Snapshot, index_of: NDArray[np.intp], instance: Instance) -> None:
    terms, vehicles, limits = instance.terms, instance.vehicles, snapshot.max_rides
    terms["max_ride"] = vehicles["trip_ends_by"] = NEVER
    terms["max_ride"][index_of[list(limits)]] = list(limits.values())
    for record, underway in zip(vehicles[len(snapshot.vehicles) :], snapshot.underway, strict=True):
        past, boarded = underway.past, snapshot.boarded(underway)
        record["trip_began"] = began = (
            past.reloads[-1].departure if past.reloads else past.start_time
        )
        for site, since in boarded.deliveries.items():
            terms["max_ride"][index_of[site]] += since - began
        ends = (since + limits[site] for site, since in boarded.backhauls.items() if site in limits)
        record["trip_ends_by"] = min(ends, default=NEVER)
    _narrow_windows(instance)


def _narrow_windows(instance: Instance) -> None:
    """A ride ties a shipment's two windows together, which lets the quick filters see it."""
    sites, terms = instance.sites, instance.terms
    is_paired = terms["partner"] != np.arange(len(terms))
    for second in np.flatnonzero(is_paired & (terms["max_ride"] < NEVER)).tolist():
        collection, delivery = sites[terms["partner"][second]], sites[second]
        if collection["window_count"] == delivery["window_count"] == 1:
            span = terms["max_ride"][second] + _most_work(instance, terms["partner"][second])
            opens = min(delivery["opens"] - span * (1 + 1e-9), collection["closes"])
            collection["opens"] = max(collection["opens"], opens)
            closes = max(collection["closes"] + span * (1 + 1e-9), delivery["opens"])
            delivery["closes"] = min(delivery["closes"], closes)
            latest = delivery["closes"] - collection["service"] * (1 - 1e-9)
            collection["closes"] = max(min(collection["closes"], latest), collection["opens"])
            if not instance.vehicles["is_underway"].any():
                delivery["opens"] = min(
                    max(delivery["opens"], collection["opens"]), delivery["closes"]
                )
            for site in (collection, delivery):
                instance.windows[site["first_window"]] = site["opens"], site["closes"]
                site["has_window"] = site["opens"] > 0 or site["closes"] < NEVER


def _most_work(instance: Instance, stop: int) -> float:
    own = instance.on_vehicle[stop : stop + 1]
    setup = (own["setup"] + own["further_service"]).max(initial=instance.terms["setup"][stop])
    return float(instance.sites["service"][stop] + setup)
