"""The records of a plan's routes. They are defined in `model`, as a problem can hold a plan."""

from vrpbtw.model.routes import (
    Reload,
    Rest,
    Route,
    State,
    Visit,
    calls_in_order,
    calls_of,
    id_of,
    route_ids,
    timeline,
)

__all__ = [
    "Reload",
    "Rest",
    "Route",
    "State",
    "Visit",
    "calls_in_order",
    "calls_of",
    "id_of",
    "route_ids",
    "timeline",
]
