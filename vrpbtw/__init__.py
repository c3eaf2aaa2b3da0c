"""Vehicle routing with backhauls and time windows. The public names are those in `__all__`."""

from vrpbtw.model.errors import FormatError, MissingExtraError, ModelError, VrpbtwError
from vrpbtw.model.fleet import Lock, VehicleType
from vrpbtw.model.problem import Problem
from vrpbtw.model.sites import Depot, Stop
from vrpbtw.model.travel.base import Travel
from vrpbtw.model.travel.callback import Callback
from vrpbtw.model.travel.euclidean import Euclidean
from vrpbtw.model.travel.great_circle import GreatCircle
from vrpbtw.model.travel.matrix import Matrix
from vrpbtw.plan.report import Report, Violation, ViolationKind
from vrpbtw.plan.route import Route, Visit
from vrpbtw.plan.solution import Solution, Status, validate
from vrpbtw.plan.stats import Progress, Stats, Tally
from vrpbtw.plan.unserved import Reason, Unserved

__version__ = "0.1.0"

__all__ = [
    "Callback",
    "Depot",
    "Euclidean",
    "FormatError",
    "GreatCircle",
    "Lock",
    "Matrix",
    "MissingExtraError",
    "ModelError",
    "Problem",
    "Progress",
    "Reason",
    "Report",
    "Route",
    "Solution",
    "Stats",
    "Status",
    "Stop",
    "Tally",
    "Travel",
    "Unserved",
    "VehicleType",
    "Violation",
    "ViolationKind",
    "Visit",
    "VrpbtwError",
    "validate",
]
