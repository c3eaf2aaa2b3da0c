"""A vehicle's limits on a whole route."""

from typing import Final

LIMIT_FIELDS: Final = ("max_distance", "max_driving")
