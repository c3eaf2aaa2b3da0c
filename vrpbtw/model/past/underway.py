"""A route that has left, as the search and the validator carry it on."""

from collections.abc import Sequence

import attrs

from vrpbtw.basics.checks import Id
from vrpbtw.model.plan_record import Cargo
from vrpbtw.model.routes import Rest, Route, calls_of


@attrs.frozen(kw_only=True, eq=False)
class Underway:
    """Whatever it does next begins at `site`, no earlier than `free`."""

    past: Route
    """Its fixed visits, reloads and breaks, with its distance and driving as far as `site`."""
    site: int
    arrival: float
    """Since when it has stood at `site` with nothing to do, or will."""
    free: float
    """Never before now."""
    must_reload: bool
    """Its trip is over: further ids begin with a reload, at `site` if that is a depot."""
    is_finished: bool
    """It must reload, and may not; or it has broken down."""
    driven: float
    worked: float
    """Driving, and driving plus work, since the last long rest. Neither is over its limit."""
    rested: float
    """How long it has been resting at `free`, if that is not yet a long rest."""
    breaks_due: tuple[int, ...]
    """The vehicle's `timed_breaks` that are neither taken nor excused."""
    overdue_breaks: tuple[Rest, ...]
    """Breaks whose window closes before `free`. If it goes on, it has taken them by then."""
    load: tuple[float, ...]
    """With the goods of cancelled stops."""
    cargo: Cargo
    on_board: frozenset[int]
    """The stops that only its present trip can serve."""
    backhauls: int
    has_linehaul: bool
    """Among the fixed stops of its present trip. Shipments count as neither."""

    @property
    def name(self) -> Id:
        return self.past.name

    @property
    def vehicle(self) -> Id:
        return self.past.vehicle

    @property
    def departure(self) -> float:
        return self.past.start_time

    @property
    def fixed(self) -> list[Id]:
        """Its fixed stops, with a depot's id for each reload that has begun."""
        return calls_of(self.past)

    def is_begun_by(self, stops: Sequence[Id]) -> bool:
        return tuple(stops[: len(self.past.stops)]) == self.past.stops
