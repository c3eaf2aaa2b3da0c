import io
import re

import pypdf
import pytest

from tests.export.plans import HOSTILE, town_plan
from tests.problems import scattered
from vrpbtw import ModelError, Solution


def lines(locator):
    return [" ".join(text.split()) for text in locator.all_inner_texts()]


def test_a_sheet_has_all_that_a_driver_needs(visit):
    sheet = visit(town_plan(day="2026-12-21").to_sheets()).locator(".sheet").first
    assert lines(sheet.locator("header")) == [
        "Route 1 Monday, Mon 21 Dec 2026 vehicle truck Driver D1 "
        "07:50-09:20 · duration 1 h 30 min · distance 60.0 km · 3 stops"
    ]
    assert lines(sheet.locator(".loading li")) == [
        "2 Hotel Meri SO-2 8 crates",
        "1 Café Säde SO-1 12 crates",
    ]
    assert [line.replace(" Directions", "") for line in lines(sheet.locator("tbody tr"))] == [
        "07:50 Depot Gate B Leave 20 crates",
        "1 08:00 to 08:10 Café Säde id SO-1 Phone +358 (0)9 555 0101 Deliver 12 crates "
        "08:00-09:00 8 crates",
        "2 08:21 to 08:31 Hotel Meri id SO-2 Address 2 Pier Road Route 7 Deliver 8 crates 0",
        "3 08:40 to 08:50 Dairy Collect 9 crates 9 crates",
        "09:20 Depot Gate B Return and unload 9 crates",
    ]
    assert sheet.get_by_text("555 0101").get_attribute("href") == "tel:+35895550101"


def test_each_route_is_printed_on_a_new_page(visit):
    routes = [[0, 1], list(range(2, 70)), [70], [71]]
    page = visit(Solution.from_routes(scattered(72, windows=False), routes).to_sheets())
    texts = [sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(page.pdf())).pages]
    owners = [set(re.findall(r"[Rr]oute (\d)", text)) for text in texts]
    assert len(owners) > 4
    assert owners == [{"1"}, *[{"2"}] * (len(owners) - 3), {"3"}, {"4"}]


def test_it_fits_a_phone_and_text_stays_text(visit):
    page = visit(town_plan(name=HOSTILE, cafe=HOSTILE).to_sheets())
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert HOSTILE in page.locator("td.place").nth(1).inner_text()
    assert (page.title().startswith(HOSTILE), page.locator("img, script").count()) == (True, 0)


def test_a_broken_rule_is_on_the_drivers_sheet():
    assert re.search(r'class="fault">[^<]*SO-1', town_plan([["Kiosk", "SO-1"]]).to_sheets())


def test_one_drivers_sheet_can_be_had_alone():
    assert re.findall("<h1>(.*)</h1>", town_plan().to_sheets(routes=2)) == ["Route 2"]
    with pytest.raises(ModelError, match="no route '3'; choose among 1, 2"):
        town_plan().to_sheets(routes=[1, 3])
