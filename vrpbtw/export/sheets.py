"""The drivers' sheets: a printed page for each route."""

import re
from typing import Final, NamedTuple

from vrpbtw.basics.pages import render
from vrpbtw.export.facts import RouteNames, chosen_routes, name_of, partner_of, stop_of
from vrpbtw.export.itinerary import (
    Itinerary,
    amount_text,
    details_of,
    filled_fields,
    has_amount,
)
from vrpbtw.export.wording import faults_by_route, summary_of, title_of
from vrpbtw.model.routes import Route
from vrpbtw.model.sites import Site, Stop
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.model.units import counted, units_of
from vrpbtw.plan.outcome import Outcome

_PHONE_FIELD: Final = re.compile(r"phone|mobile|\btel\b|\bcell\b", re.IGNORECASE)
_PHONE_NUMBER: Final = re.compile(r"\+?[0-9 ().-]{5,}")


class Loading(NamedTuple):
    """What is put on board for one trip."""

    trip: int
    total: str
    is_done: bool
    stops: list[tuple[int, Stop]]
    """With their numbers on the route. The last to be delivered is first, as it goes in first."""


def sheets_page(outcome: Outcome, names: RouteNames) -> str:
    snapshot, units = outcome.snapshot, units_of(outcome.snapshot.statement)
    faults = faults_by_route(outcome)
    sheets = [
        {
            "summary": summary_of(snapshot, route, units),
            "vehicle": route.vehicle,
            "details": filled_fields(snapshot.vehicles[route.vehicle].type.info),
            "loadings": _loadings(snapshot, route),
            "itinerary": Itinerary(snapshot, units, route, faults[index]),
        }
        for index, route in chosen_routes(outcome, names).items()
    ]
    return render(
        "vrpbtw.export",
        "sheets.html",
        title=title_of(outcome, units),
        sheets=sheets,
        clock=units.clock,
        **_HELPERS,
    )


def _loadings(snapshot: Snapshot, route: Route) -> list[Loading]:
    loadings = [Loading(1, amount_text(route.start_load), route.state != "planned", [])]
    for trip, reload in enumerate(route.reloads, 2):
        loadings.append(Loading(trip, amount_text(reload.load), reload.state == "done", []))
    for number, visit in reversed(list(enumerate(route.visits, 1))):
        stop = stop_of(snapshot, visit.stop)
        from_depot = stop.kind == "linehaul" and partner_of(snapshot, stop) is None
        is_listed = visit.failed and any(stop is one for _, one in loadings[visit.trip].stops)
        if from_depot and has_amount(stop.demand) and not is_listed:
            loadings[visit.trip].stops.append((number, stop))
    return [loading for loading in loadings if loading.stops]


def _call_link(field: str, value: str) -> str | None:
    if not (_PHONE_FIELD.search(field) and _PHONE_NUMBER.fullmatch(value)):
        return None
    # The (0) of "+44 (0)20 ..." is dialled only without the country's code.
    digits = value.replace("(0)", "") if value.startswith("+") else value
    return f"tel:{re.sub(r'[^+0-9]', '', digits)}"


def _directions_link(site: Site) -> str | None:
    if site.lat is None:
        return None
    return f"https://www.google.com/maps/dir/?api=1&destination={site.lat:.6f},{site.lon:.6f}"


_HELPERS: Final = {
    "amount_text": amount_text,
    "call_link": _call_link,
    "counted": counted,
    "details_of": details_of,
    "directions_link": _directions_link,
    "name_of": name_of,
}
