"""The background of the dispatcher's map."""

from typing import Any, Final
from urllib.parse import urlsplit

from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.basics.extras import require
from vrpbtw.basics.json_values import Json

DEFAULT_TILES: Final = "OpenStreetMap"
_LEAFLET: Final = "https://cdn.jsdelivr.net/npm/leaflet@1.9.4/dist"
_LEAFLET_INTEGRITY: Final = {
    "js": "sha256-20nQCchB9co0qIjJZRGuk2/Z9VM+kNiyxNV1lvTlZBo=",
    "css": "sha256-p4NxAoJBhIIN+hmNHrzRCf9tD/miZyoHS5obTRR9BMY=",
}
_OPENSTREETMAP: Final = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "attribution": "© OpenStreetMap contributors",
    "link": "https://www.openstreetmap.org/copyright",
    "options": {"maxNativeZoom": 19},
}


def background(tiles: str | None, attribution: str | None, leaflet_url: str | None) -> Json | None:
    """What the page needs to load the tiles."""
    if tiles is None:
        return None
    source = _from_url(tiles) if "/" in tiles else _from_name(tiles)
    leaflet = _LEAFLET if leaflet_url is None else leaflet_url.rstrip("/")
    return {
        **source,
        "attribution": source["attribution"] if attribution is None else attribution,
        # Its usage policy asks for a Referer, which a page opened from disk cannot send.
        "needsReferer": "tile.openstreetmap.org/" in source["url"],
        "leaflet": leaflet,
        # The user's own copy may be of any version.
        "integrity": _LEAFLET_INTEGRITY if leaflet == _LEAFLET else None,
    }


def _from_url(url: str) -> Json:
    if not all(part in url.replace("{-y}", "{y}") for part in ("{z}", "{x}", "{y}")):
        raise ModelError(
            "the tile URL needs {z}, {x} and {y}, as in https://tiles.example.com/{z}/{x}/{y}.png"
        )
    host = (urlsplit(url).hostname or "").removeprefix("{s}.")
    return {"url": url, "attribution": host, "options": {"maxNativeZoom": 19}}


def _from_name(name: str) -> Json:
    if name.casefold() == DEFAULT_TILES.casefold():
        return _OPENSTREETMAP
    known = require("xyzservices", extra="plot", purpose=f"The tile set {shown(name)}").providers
    try:
        provider: Any = known.query_name(name)
    except ValueError:
        raise ModelError(
            f"there is no tile set {shown(name)}; give a name that xyzservices knows, such as "
            "'OpenTopoMap', or a URL with {z}, {x} and {y}"
        ) from None
    if provider.requires_token():
        raise ModelError(
            f"the tile set {shown(name)} needs a key; give its URL with your key in it"
        )
    return {
        "url": provider.build_url(fill_subdomain=False, scale_factor="{r}"),
        "attribution": provider.attribution,
        "options": {
            "maxNativeZoom": provider.get("max_zoom", 19),
            "subdomains": provider.get("subdomains", "abc"),
            "tms": provider.get("tms", False),
        },
    }
