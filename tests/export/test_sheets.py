import io
import re

import pypdf
import pytest
from pypdf import PdfReader

from tests.export.plans import HOSTILE, town_plan
from tests.problems import scattered
from vrpbtw import GreatCircle, ModelError, Problem, Solution
from vrpbtw.basics.amounts import format_amount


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
    assert [line.replace(" Directions", "") for line in lines(sheet.locator("tbody"))] == [
        "07:50 Depot Leave 20 crates Gate B",
        "1 08:00 to 08:10 Café Säde Deliver 12 crates 08:00-09:00 8 crates "
        "id SO-1 Phone +358 (0)9 555 0101",
        "2 08:21 to 08:31 Hotel Meri Deliver 8 crates 0 2 Pier Road id SO-2 Route 7",
        "3 08:40 to 08:50 Dairy Collect 9 crates 9 crates",
        "09:20 Depot Return and unload 9 crates Gate B",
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


def order_list(count):
    """With the fields of a wholesaler's export."""
    problem = Problem(time_unit="minutes").add_depot("Hub", lat=52.2, lon=0.12)
    problem.add_vehicles("van", info={"Driver": "D1"}).set_travel(GreatCircle(speed_kmh=30))
    for at in range(count):
        info = {
            "Customer": 40_000 + at,
            "Ship-to name": f"The Old Anchor and Crown Stores {at}",
            "Ship-to address": f"{at} Quayside Road",
            "Address 2": "Millbrook Trading Estate",
            "Ship-to city": "Cambridge",
            "Postcode": "CB4 1AB",
            "Billing address": "PO Box 9",
            "Contact name": "Goods in",
            "Phone": "01223 555010",
            "PO number": f"PO-2026-{at}",
            "Email": f"stores{at}@example.com",
            "Notes": "Use the rear door, by the bins",
        }
        terms = {"demand": {"kg": 45.5, "crates": 1 + at % 9}, "window": ("08:00", "17:00")}
        problem.add_linehaul(
            f"SO-{at}", lat=52.2 + at / 900, lon=0.1, service=9, info=info, **terms
        )
    return problem


def test_sixty_orders_are_led_by_their_names_and_print_on_a_page_for_each_route(visit):
    ids = [f"SO-{at}" for at in range(60)]
    plan = Solution.from_routes(order_list(60), [ids[at : at + 15] for at in range(0, 60, 15)])
    page = visit(plan.to_sheets())
    first = page.locator("tbody.linehaul").first
    assert lines(first.locator(".place b, .task, .address")) == [
        "The Old Anchor and Crown Stores 0",
        "Deliver 45.5 kg, 1 crate",
        "0 Quayside Road, Millbrook Trading Estate, Cambridge, CB4 1AB",
    ]
    assert "Billing address PO Box 9" in lines(first)[0]
    assert len(PdfReader(io.BytesIO(page.pdf(format="A4"))).pages) == 4


@pytest.mark.parametrize(
    "one", ["crate", "box", "pallet", "body", "shelf", "case of wine", "glass", "lb", "bottle"]
)
def test_one_of_a_kind_is_singular(one):
    many = {"box": "boxes", "body": "bodies", "shelf": "shelves", "glass": "glasses"}
    name = many.get(one, f"{one} ".replace(" ", "s ", 1).strip())
    assert format_amount({name: 1, "gas": 1, "kg": 1}) == f"1 {one}, 1 gas, 1 kg"
    assert format_amount({name: 2}) == f"2 {name}"
