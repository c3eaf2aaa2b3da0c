"""The records of a plan's routes."""

import attrs

from vrpbtw.model.amounts import Amount
from vrpbtw.model.checks import Id


@attrs.frozen(kw_only=True)
class Visit:
    """One stop on a route. Times are plain numbers in the problem's time unit.

    Attributes:
        stop: The stop's id.
        arrival: When the vehicle gets there.
        start: When service starts.
        departure: When service ends and the vehicle drives on.
        wait: `start - arrival`.
        load: What is on board after the stop: a number, or a mapping of named dimensions.
        distance: How far the vehicle has come since its start depot.
    """

    stop: Id
    arrival: float
    start: float
    departure: float
    wait: float
    load: Amount
    distance: float


@attrs.frozen(kw_only=True)
class Route:
    """What one vehicle does.

    Attributes:
        name: What messages and exports call the route: its number from 1, or the name that an
            imported plan gave it.
        vehicle: The name of the vehicle's type.
        stops: The stops' ids in order, without depots.
        visits: The schedule, one entry for each stop that the problem knows.
        start_depot: The depot it leaves.
        end_depot: The depot it returns to; None on an open route.
        start_time: When it leaves: the earliest time that gives the shortest duration.
        end_time: When the route ends.
        start_load: What is on board when it leaves.
        distance: The distance driven; infinite if a leg of an imported plan has no road.
        duration: `end_time - start_time`.
        cost: `fixed_cost + distance_cost * distance + time_cost * duration`.
    """

    name: Id
    vehicle: Id
    stops: tuple[Id, ...]
    visits: tuple[Visit, ...] = attrs.field(repr=False)
    start_depot: Id
    end_depot: Id | None
    start_time: float
    end_time: float
    start_load: Amount
    distance: float
    duration: float
    cost: float


def route_ids(route: Route) -> list[Id]:
    """The sites that a route drives through, its depots included."""
    ids = [route.start_depot, *(visit.stop for visit in route.visits)]
    return ids if route.end_depot is None else [*ids, route.end_depot]
