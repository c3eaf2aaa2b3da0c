import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("needs Chromium: apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens HTML from disk, or from `site`. Any other request or a script's error fails it."""
    page, mishaps = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", lambda error: mishaps.append(error))
    page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))

    def open_page(html, site=None):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        address = f"{site or tmp_path.as_uri()}/page.html"
        page.route(
            lambda url: not url.startswith(f"{site}/" if site else address),
            lambda route: (mishaps.append(route.request.url), route.abort()),
        )
        page.goto(address)
        return page

    yield open_page
    page.close()
    assert mishaps == []
