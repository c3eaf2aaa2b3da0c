"""GeoJSON by RFC 7946."""

import math
from itertools import pairwise

from vrpbtw.model.json_values import Json, plain
from vrpbtw.model.travel.base import Point
from vrpbtw.plan.export.layout import Layout, route_colour
from vrpbtw.plan.export.rows import Rows
from vrpbtw.plan.outcome import Outcome


def feature_collection(outcome: Outcome) -> Json:
    layout, rows = Layout(outcome.snapshot, "GeoJSON"), Rows(outcome)
    features = []

    def add(geometry: str, coordinates: object, properties: Json) -> None:
        shape = {"type": geometry, "coordinates": plain(coordinates)}
        features.append({"type": "Feature", "geometry": shape, "properties": plain(properties)})

    for index, (route, record) in enumerate(zip(outcome.routes, rows.routes(), strict=True)):
        line = layout.line(route)
        parts = _cut_at_antimeridian(line) if layout.is_geographic else [line]
        properties = {"kind": "route", **record, "stroke": route_colour(index)}
        if len(parts) == 1:
            add("LineString", line, properties)
        else:
            add("MultiLineString", parts, properties)
    for depot in outcome.snapshot.statement.depots:
        add("Point", layout.positions[depot.id], {"kind": "depot", "stop": depot.id})
    for records, is_served in ((rows.visits(), True), (rows.unserved(), False)):
        for record in records:
            add("Point", layout.positions[record["stop"]], {**record, "served": is_served})
    return {"type": "FeatureCollection", "features": features}


def _cut_at_antimeridian(line: list[Point]) -> list[list[Point]]:
    """Section 3.1.9 of the RFC: a leg that crosses 180° would be drawn around the world."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180.0, lon)
            span = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / span if span else 0.0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts
