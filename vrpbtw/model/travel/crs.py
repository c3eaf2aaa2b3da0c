"""Telling a geographic coordinate reference system from a projected one, without PROJ."""

import re

import numpy as np

from vrpbtw.model.travel.base import Floats


def fits_globe(points: Floats) -> bool:
    return not (np.abs(points) > (180, 90)).any()


def is_in_degrees(crs: object, points: Floats) -> bool | None:
    """`crs` is a pyproj object, WKT, PROJ text or a code. None where it stays open."""
    if isinstance(said := getattr(crs, "is_geographic", None), bool):
        return said
    text = str(crs).lower()
    # A projection's definition names the geographic system that it is based on.
    if re.search(r"projcs|projcrs|projectedcrs|proj(?:=|': ')(?!lon|lat)|utm", text):
        return False
    if re.search(r"geogcs|geogcrs|geographiccrs|longlat|latlong|lonlat|crs:?84|\b4326\b", text):
        return True
    if not fits_globe(points):
        return False
    # Most of EPSG's geographic systems are numbered in the 4000s.
    return True if re.search(r"\b4\d{3}\b|^(?:wgs|nad|etrs)\W?\d+$", text) else None
