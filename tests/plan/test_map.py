"""The HTML map in headless Chromium, with Leaflet served from this machine."""

import functools
import http.server
import os
import shutil
import threading
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from vrpbtw import GreatCircle, Problem, Solution

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LEAFLET = Path(os.environ.get("VRPBTW_LEAFLET", "/usr/share/javascript/leaflet"))
HOSTILE = "<b>x</b></script><img src=x onerror=alert(1)>`${1}`{{7*7}}\\"
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and LEAFLET.is_dir()) and not os.environ.get("CI"),
    reason="needs Chromium and Leaflet: apt-get install chromium libjs-leaflet",
)


@pytest.fixture
def site(tmp_path):
    shutil.copytree(LEAFLET, tmp_path / "leaflet", ignore_dangling_symlinks=True)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("axes", [("lon", "lat"), ("x", "y")])
def test_the_map_shows_its_routes_and_ids_stay_text(axes, site, tmp_path):
    problem = Problem(HOSTILE, time_unit="minutes").add_vehicles(HOSTILE)
    problem.add_depot("hub", **dict(zip(axes, (24.9, 60.1), strict=True)))
    for id, place in (
        (HOSTILE, (24.95, 60.12)),
        ("b", (24.85, 60.13)),
        ("left out", (24.9, 60.14)),
    ):
        problem.add_linehaul(id, **dict(zip(axes, place, strict=True)))
    if "lat" in axes:
        problem.set_travel(GreatCircle(30))
    Solution.from_routes(problem, [[HOSTILE], ["b"]]).to_html(
        tmp_path / "map.html", tiles=None, leaflet_url="leaflet"
    )

    errors, outside = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE).new_page()
        page.route(
            lambda url: not url.startswith(site),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
        page.goto(f"{site}/map.html")
        lines = page.locator("path.leaflet-interactive[fill=none]")
        assert [line.bounding_box()["width"] > 100 for line in lines.all()] == [True, True]
        dots = page.locator("path.leaflet-interactive:not([fill=none])")
        assert dots.count() == 3
        dots.first.hover()
        assert f"stop {HOSTILE}" in page.locator(".leaflet-tooltip").last.inner_text()
        assert HOSTILE in page.locator(".leaflet-control-layers").inner_text()
        assert page.title().startswith(HOSTILE)
        assert page.locator("img").count() == 0
    assert (errors, outside) == ([], [])
