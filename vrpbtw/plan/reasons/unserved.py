"""The record of a stop that a plan leaves out."""

import enum

import attrs

from vrpbtw.basics.checks import Id


class Reason(enum.StrEnum):
    """Why a stop is not served."""

    VEHICLE = "vehicle"
    """Impossible: no vehicle has its skills and is allowed to serve it."""
    CAPACITY = "capacity"
    """Impossible: its demand fits in no vehicle that may serve it."""
    UNREACHABLE = "unreachable"
    """Impossible: no road leads there, or none leads back."""
    WINDOW = "window"
    """Impossible: no vehicle can get there, or get back, in time."""
    DURATION = "duration"
    """Impossible: every route through it takes longer than `max_duration`."""
    DISTANCE = "distance"
    """Impossible: every route through it is longer than `max_distance`."""
    BACKHAUL_ONLY = "backhaul_only"
    """Impossible: its route would need a linehaul, and none can share it."""
    NO_ROOM = "no_room"
    """The search found no room for it in this fleet. More vehicles or time may help."""
    CHEAPER_TO_SKIP = "cheaper_to_skip"
    """It is optional, and its penalty is no more than serving it would add."""
    NOT_IN_PLAN = "not_in_plan"
    """An imported plan leaves it out."""
    BREAK = "break"
    """Impossible: no route through it has room for the driver's breaks."""
    DRIVING = "driving"
    """Impossible: every route through it drives for longer than `max_driving`."""
    RELEASE = "release"
    """Impossible: its goods are ready too late."""
    SHIPMENT = "shipment"
    """Impossible: no vehicle can serve both stops of its shipment."""
    RIDE = "ride"
    """Impossible: on every route its goods are on board for longer than `max_ride`."""
    RELATION = "relation"
    """Its relations to other stops, or its position, left it no place in this plan."""
    RULE = "rule"
    """A rule of your own forbids every place that was tried for it."""
    BROKEN_DOWN = "broken_down"
    """Impossible: its shipment is on board a vehicle that has broken down."""

    @property
    def impossible(self) -> bool:
        """Whether it is proved that no plan can serve the stop."""
        chosen = (Reason.CHEAPER_TO_SKIP, Reason.NOT_IN_PLAN)
        return self not in (*chosen, Reason.NO_ROOM, Reason.RELATION, Reason.RULE)


@attrs.frozen
class Unserved:
    """A stop that is on no route.

    Attributes:
        stop: Its id.
        reason: Why.
        message: A sentence with the numbers.
    """

    stop: Id
    reason: Reason
    message: str

    def __str__(self) -> str:
        return self.message
