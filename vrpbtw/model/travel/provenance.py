"""What a matrix's file says beside its numbers, to be checked once the sites are known."""

from collections.abc import Mapping, Sequence
from typing import Final

import attrs
import numpy as np

from vrpbtw.basics.checks import Id
from vrpbtw.basics.errors import ModelError, listed, warn
from vrpbtw.model.sites import Site
from vrpbtw.model.travel.base import Floats
from vrpbtw.model.travel.great_circle import metres_of, on_unit_sphere
from vrpbtw.model.travel.snapping import DEFAULT_REACH_METRES

_SAME_PLACE_METRES: Final = 20.0
_ROUNDING_METRES: Final = 150.0
"""What coordinates lose when they are cut to three decimals, with room to spare."""


@attrs.frozen(kw_only=True)
class Provenance:
    source: str = "the matrix"
    """What messages call it."""
    has_ids: bool = True
    """If not, its rows are the problem's sites in the order that they were added."""
    unit_doubt: tuple[str, str] | None = None
    """Which numbers stand for travel times without a unit, and how to give them one."""
    points: Floats | None = None
    """[row, lon | lat]: the point on a road that the provider used; NaN if it does not say."""
    snaps: Floats | None = None
    """[row]: the metres from there to the point that it was asked for; NaN if it does not say."""
    diagonal: Floats | None = None
    """[row]: what the tables gave from it to itself, before that was set to 0."""
    priced_times: Mapping[Id, float] | None = None
    """Only in VROOM's: what it may price for each second, by vehicle, if not just that second."""

    def warn_of_diagonal(self, sites: Sequence[Site], rows: Sequence[int]) -> None:
        first_at: dict[int, Site] = {}
        for site, row in zip(sites, rows, strict=True) if self.diagonal is not None else ():
            first = first_at.setdefault(row, site)
            if first is not site and self.diagonal is not None and 0 < self.diagonal[row] < np.inf:
                message = (
                    f"{first} and {site} share a row of {self.source}, and the leg between them "
                    f"counts as 0, not as the diagonal's {self.diagonal[row]:g}; to count it, give "
                    "each a row of its own"
                )
                return warn(message)
        return None

    def check_places(self, sites: Sequence[Site], rows: Sequence[int]) -> None:
        """A row is another site's if its point is too far away, or another row's is nearer."""
        if self.points is None or self.snaps is None:
            return
        from scipy.spatial import KDTree

        is_known = ~np.isnan(self.points[:, 0])
        pairs = [
            (site, row)
            for site, row in zip(sites, rows, strict=True)
            if site.lat is not None and is_known[row]
        ]
        if not pairs:
            return
        own = [row for _, row in pairs]
        places = on_unit_sphere(np.array([(site.lon, site.lat) for site, _ in pairs]))
        points = on_unit_sphere(self.points)
        gaps = metres_of(np.linalg.norm(places - points[own], axis=1))
        least = metres_of(np.asarray(KDTree(points[is_known]).query(places)[0]))
        snaps = self.snaps[own]
        is_too_far = gaps > np.nan_to_num(snaps + _ROUNDING_METRES, nan=DEFAULT_REACH_METRES)
        is_outdone = gaps > np.fmax(least, snaps) + _SAME_PLACE_METRES
        is_outdone &= least < gaps - _SAME_PLACE_METRES
        if wrong := np.flatnonzero(is_too_far | is_outdone).tolist():
            site, row = pairs[wrong[0]]
            lon, lat = self.points[row]
            others = listed(pairs[index][0].id for index in wrong[1:])
            raise ModelError(
                f"{site} is {gaps[wrong[0]]:,.0f} m from the place of row {row + 1} of "
                f"{self.source} (lat {lat:.5f}, lon {lon:.5f}); ask for the table again, as "
                "lon,lat in the order of the stop list, or give the rows' order with ids="
                + (f". Also out of place: {others}" if len(wrong) > 1 else "")
            )
