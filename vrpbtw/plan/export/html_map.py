"""An interactive Leaflet map, on folium."""

from typing import Any

from vrpbtw.model.amounts import format_number
from vrpbtw.model.extras import require
from vrpbtw.model.travel.base import Point
from vrpbtw.plan.export.layout import UNSERVED_COLOUR, Layout, route_colour
from vrpbtw.plan.export.rows import Record, Rows
from vrpbtw.plan.outcome import Outcome

_LEGEND = """
<div style="position: fixed; left: 10px; bottom: 24px; z-index: 1000; padding: 6px 10px;
  background: white; border-radius: 4px; box-shadow: 0 1px 4px #0006; font: 13px sans-serif">
<b>{title}</b><br>&#9679; linehaul &nbsp; &#9675; backhaul &nbsp; &#9632; depot &nbsp;
<span style="color: {unserved}">&#9679;</span> not served</div>
"""


def map_page(outcome: Outcome, tiles: str | None, leaflet_url: str | None) -> str:
    folium = require("folium", extra="plot", purpose="The HTML map")
    layout, rows = Layout(outcome.snapshot, "a map"), Rows(outcome)
    to_map = _projection(layout)
    page = folium.Map(
        tiles=tiles if layout.is_geographic else None,
        crs="EPSG3857" if layout.is_geographic else "Simple",
        zoom_snap=0.25,
    )
    _load_only_leaflet(page, leaflet_url)

    def dot(record: Record, layer: Any, colour: str, fill: str) -> None:
        place = to_map(layout.positions[record["stop"]])
        style = {"radius": 5, "color": colour, "weight": 2, "fill_color": fill, "fill_opacity": 1}
        folium.CircleMarker(place, tooltip=_card(record), **style).add_to(layer)

    visits = rows.visits()
    for index, (route, record) in enumerate(zip(outcome.routes, rows.routes(), strict=True)):
        colour = route_colour(index)
        swatch = f"<span style='color: {colour}'>&#9644;</span>"
        layer = folium.FeatureGroup(f"{swatch} {_inert(route.name)} ({_inert(route.vehicle)})")
        line = [to_map(point) for point in layout.line(route)]
        folium.PolyLine(line, color=colour, weight=3, tooltip=_card(record)).add_to(
            layer.add_to(page)
        )
        for _, visit in zip(route.visits, visits, strict=False):
            dot(visit, layer, colour, colour if visit["kind"] == "linehaul" else "white")
    if outcome.unserved:
        layer = folium.FeatureGroup("not served").add_to(page)
        for record in rows.unserved():
            dot(record, layer, UNSERVED_COLOUR, UNSERVED_COLOUR)
    for depot in outcome.snapshot.statement.depots:
        square = "<div style='width: 14px; height: 14px; background: black'></div>"
        icon = folium.DivIcon(square, icon_size=(14, 14), icon_anchor=(7, 7))
        card = _card({"depot": depot.id})
        folium.Marker(to_map(layout.positions[depot.id]), icon=icon, tooltip=card).add_to(page)
    folium.LayerControl(collapsed=False).add_to(page)
    norths, easts = zip(*map(to_map, layout.positions.values()), strict=True)
    page.fit_bounds(
        [(min(norths), min(easts)), (max(norths), max(easts))], padding=(30, 30), max_zoom=17
    )

    name = outcome.snapshot.statement.name or "plan"
    title = _inert(f"{name}: {len(outcome.routes)} routes, cost {format_number(outcome.cost)}")
    root = page.get_root()
    root.header.add_child(folium.Element(f"<title>{title}</title>"))
    root.html.add_child(folium.Element(_LEGEND.format(title=title, unserved=UNSERVED_COLOUR)))
    return str(root.render())


def _projection(layout: Layout) -> Any:
    """To Leaflet's (north, east). Planar plans are scaled into the range that its zoom covers."""
    easts, norths = zip(*layout.positions.values(), strict=True)
    if layout.is_geographic:
        straddles = (
            max(easts) - min(easts)
            > 180
            > max(e % 360 for e in easts) - min(e % 360 for e in easts)
        )
        return lambda point: (point[1], point[0] % 360 if straddles else point[0])
    west, south = min(easts), min(norths)
    scale = 80 / (max(max(easts) - west, max(norths) - south) or 1)

    def to_map(point: Point) -> Point:
        return (point[1] - south) * scale, (point[0] - west) * scale

    return to_map


def _load_only_leaflet(page: Any, leaflet_url: str | None) -> None:
    """folium also links Bootstrap and icon fonts, which this page does not use."""
    folder = None if leaflet_url is None else _inert(leaflet_url.rstrip("/"))
    for assets, wanted, file in (
        ("default_js", "leaflet", "leaflet.js"),
        ("default_css", "leaflet_css", "leaflet.css"),
    ):
        link = dict(getattr(page, assets))[wanted] if folder is None else f"{folder}/{file}"
        setattr(page, assets, [(wanted, link)])


def _card(record: Record) -> str:
    values = {
        name: format_number(v) if isinstance(v, float) else v
        for name, v in record.items()
        if v is not None
    }
    return "<br>".join(f"<b>{_inert(name)}</b> {_inert(value)}" for name, value in values.items())


def _inert(value: object) -> str:
    """Text that stays text in HTML, in a JavaScript template string and in folium's Jinja."""
    return "".join(
        letter if letter.isalnum() or letter in " .,:/_-" else f"&#{ord(letter)};"
        for letter in str(value)
    )
