"""What a plan says about itself. None of it is believed; `claims` checks it."""

import enum
from typing import NamedTuple

import attrs

from vrpbtw.basics.checks import Id


class Convention(enum.Enum):
    """Whose units and whose cost a plan's figures follow."""

    OWN = enum.auto()
    VRPLIB = enum.auto()
    VROOM = enum.auto()
    PYVRP = enum.auto()
    SHEET = enum.auto()


class Figure(NamedTuple):
    """A number as a file states it."""

    value: float
    last_digit: float
    """The value of its last written digit: 0.1 for 827.3."""


class StatedVisit(NamedTuple):
    arrival: float
    start: float
    """Of setup, which is what a window bounds."""


class StatedRest(NamedTuple):
    start: float
    duration: float
    position: int
    """The visits before it."""


class StatedTimes(NamedTuple):
    departure: float
    visits: tuple[StatedVisit, ...]
    """One for each stop, and none for reloads."""
    end: float | None
    last_digit: float
    rests: tuple[StatedRest, ...] = ()

    def scaled(self, scale: float) -> "StatedTimes":
        """`scale` is how many of its time units make one of the problem's."""
        return StatedTimes(
            self.departure / scale,
            tuple(StatedVisit(arrival / scale, start / scale) for arrival, start in self.visits),
            None if self.end is None else self.end / scale,
            self.last_digit / scale,
            tuple(
                StatedRest(at / scale, length / scale, place) for at, length, place in self.rests
            ),
        )


class SheetCall(NamedTuple):
    """Those times of one row that a table gives."""

    arrival: float | None = None
    start: float | None = None
    departure: float | None = None

    @property
    def time(self) -> float | None:
        """The first of them."""
        return next((time for time in self if time is not None), None)

    def until(self, other: "SheetCall") -> "SheetCall":
        """One call at a depot, from the row that ends a trip and the row that starts the next."""
        if self.time is None or other.time is None:
            return other if self.time is None else self
        return SheetCall(self.time, None, other.departure)


class SheetTimes(NamedTuple):
    calls: tuple[SheetCall, ...]
    """For the start, each stop or reload, and the end."""
    last_digit: float
    headers: str
    doubt: str
    """Why a time that cannot be is only a note; empty if it is a false claim."""


@attrs.frozen(kw_only=True)
class StatedFigures:
    """The figures of one route, or of a whole plan."""

    cost: Figure | None = None
    distance: Figure | None = None
    duration: Figure | None = None
    driving: Figure | None = None


@attrs.frozen(kw_only=True)
class StatedRoute(StatedFigures):
    times: StatedTimes | None = None
    sheet: SheetTimes | None = None


@attrs.frozen(kw_only=True)
class StatedPlan(StatedFigures):
    convention: Convention = Convention.OWN
    unserved: frozenset[Id] | None = None
    """The stops that it says it leaves out, if it lists them."""
    contradictions: tuple[str, ...] = ()
    """Where the file disagrees with itself."""
    notes: tuple[str, ...] = ()
    """What its reader could not use, or had to decide."""
