"""Plans laid out for people to read."""

import ast
import io
import re
import shlex

import openpyxl
import pytest
from click.testing import CliRunner

from vrpbtw import FormatError, Problem, read_solution, validate
from vrpbtw.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::vrpbtw.InputWarning")

TWO_TRUCKS = [("ABC-123", (("1001", "1002"),)), ("XYZ-789", (("1003",),))]
TWO_TRIPS = [("ABC-123", (("1001", "1002"), ("1003",)))]


def read(text, problem, **options):
    lines = text.replace("|", "\n").replace("ABC", "ABC-123").replace("XYZ", "XYZ-789")
    return read_solution(io.StringIO(f"{lines}\n"), problem, **options)


def trips(plan):
    return [(route.vehicle, route.trips) for route in plan.routes]


@pytest.mark.parametrize(
    "text",
    [
        "Vehicle,Order no|ABC,1001|,1002|XYZ,1003",
        "Vehicle,Order no|ABC,|,1001|,1002|XYZ,|,1003",
        'Vehicle,Order no|ABC,1001|"""",1002|XYZ,1003',
        "Route,Truck,Driver,Seq,Order no|R1,ABC,Ana,1,1001|,,,2,1002|R2,XYZ,Bo,1,1003",
        "Truck,Tour,Order no|ABC,1,1001|,1,1002|XYZ,1,1003",
        "Truck,Run,Order no|ABC,1,1001|ABC,1,1002|XYZ,1,1003",
        "Truck ABC|Seq,Order no|1,1001|2,1002||Truck XYZ|Seq,Order no|1,1003",
        "Seq,Order no|ABC,|1,1001|2,1002|XYZ,|1,1003",
        "Vehicle,Activity,Order no|ABC,Delivery,1001|ABC,Lunch break,|ABC,Delivery,1002|XYZ,,1003",
        "Vehicle,Seq,Order no|ABC,1,1001|ABC,2,BREAK 30 min|ABC,3,1002|XYZ,1,1003",
        "Vehicle,Order no,Address|ABC,1001,Mill St|,,Lunch|,1002,Rest Inn|XYZ,1003,Depot Rd",
        "Vehicle,Activity,Order no|ABC,Delivery,1001|ABC,Fuel,|ABC,Delivery,1002|XYZ,Drop,1003",
        "Vehicle,Order no|ABC,Depot|,1001|,1002|,Return to depot|XYZ,Start|,1003|,End",
        "Van,Seq,Order no|ABC,Start,DC|ABC,2,1002|ABC,1,1001|ABC,End,DC|XYZ,1,1003",
        "Van,Seq,Stop|ABC,0,DC|ABC,1,1001|ABC,2,1002|ABC,0,DC|XYZ,1,1003",
        "Van,Stop type,Job|ABC,depot,Main hall|ABC,job,1001|ABC,job,1002|XYZ,job,1003|XYZ,end,-",
        "Vehicle,Order no,kg|ABC,1001,3|,1002,3|ABC Total,2,6|XYZ,1003,3|XYZ Total,1,3|Total,3,9",
        "Vehicle,Order no,kg|ABC,1001,3|ABC,1002,3|ABC,Subtotal,6|XYZ,1003,3|,,9",
        "Vehicle,Seq,Order no|ABC,1,1001|ABC,2,1002|XYZ,1,1003|Total: 2 trucks,3,3 orders",
        "Vehicle,Order no,Customer|ABC,1001,Total|ABC,1002,Total Energies|XYZ,1003,Sum",
        "Vehicle,Order no,ETA,Load|,,hh:mm,kg|ABC,1001,08:00,3|,1002,09:00,3|XYZ,1003,09:00,3",
        "Vehicle,Order no,ETA|(plate),(no),(hh:mm)|ABC,1001,08:00|,1002,09:00|XYZ,1003,09:00",
        "Van reg,Pos.,Consignment|ABC,2nd,1002|ABC,1st,1001|XYZ,1st,1003",
        "Load no,Rego,Seq #,Delivery no|7,ABC,1,1001|7,ABC,2,1002|8,XYZ,1,1003",
        "Truck,#,Order no|ABC,2,1002|ABC,1,1001|XYZ,1,1003",
        "Truck,No,Order no,ETA|ABC,1,1002,09:00|ABC,2,1001,08:00|XYZ,3,1003,09:00",
        "Truck,Seq,Orders|ABC,1,1001 + 1002|XYZ,1,1003",
        "Truck,Order no|abc 123,1001|abc123,1002|xyz789,1003",
        "Truck,Order no|ABC,1001|ABC,Statutory rest|ABC,1002|XYZ,1003|Printed by Ana,",
        "Van,Order type,Stop|ABC,Coffee,1001|ABC,Drop,1002|ABC,Lunch,1002|XYZ,Lunch,1003",
        "Driver,Sales order|Ana,1001|,1002|Bo,1003",
    ],
)
def test_layouts_of_one_plan(day, text):
    plan = read(text, day)
    assert (trips(plan), plan.validate().violations) == (TWO_TRUCKS, ())


@pytest.mark.parametrize(
    "text",
    [
        "Route,Vehicle,Order no|R1,ABC,1001|R1,ABC,1002|R2,ABC,1003",
        "Route,Vehicle,Order no|R10,ABC,1003|R9,ABC,1001|R9,ABC,1002",
        "Route,Driver,Order no,ETA|East,Ana,1003,12:00|West,Ana,1001,08:00|West,Ana,1002,09:00",
        "Route,Vehicle,Stop|1,ABC,DC|1,ABC,1001|1,ABC,1002|1,ABC,DC|2,ABC,DC|2,ABC,1003|2,ABC,DC",
        "Vehicle,Route,Order no|ABC,am,1001|,,1002|,pm,1003",
        "Vehicle,Trip,Seq,Order no|ABC,Trip 1,1,1001|,,2,1002|,Trip 2,1,1003",
        "Vehicle,Seq,Order no|ABC,1,1001|ABC,2,1002|ABC,,Reload|ABC,1,1003",
        "Vehicle,Seq,Order no|ABC,1,1001|ABC,2,1002|ABC,1,1003",
        "Vehicle,Type,Order no|ABC,Start,|ABC,,1001|ABC,,1002|ABC,End,|ABC,Start,|ABC,,1003",
    ],
)
def test_tours_of_one_truck_are_its_trips(day, text):
    plan = read(text, day)
    assert (trips(plan), plan.validate().violations) == (TWO_TRIPS, ())


def test_tours_without_times_go_in_an_order_that_works(day):
    day.add_linehaul("noon", x=5, y=0, window=("12:00", "13:00"))
    plan = read("Route,Vehicle,Stop|1,ABC,noon|2,ABC,1001|2,ABC,1002|2,ABC,1003", day)
    assert trips(plan) == [("ABC-123", (("1001", "1002", "1003"), ("noon",)))]
    assert "in this order: 2, 1 on 'ABC-123'" in plan.validate().notes[0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Route,Vehicle,Stop|1,XYZ,1001|1,XYZ,1002|2,XYZ,1003", "fleet"),
        ("Route,Van,Stop,ETA|1,ABC,1001,08:00|1,ABC,1002,09:00|2,ABC,1003,09:30", "claim"),
        ("Van,Stop|XYZ,1001|XYZ,1002|XYZ,Depot|XYZ,1003", "reload"),
        ("Van,Stop|XYZ,1001|XYZ,1002|XYZ,Depot 2|XYZ,1003", "unknown"),
        ("Van,Stop|XYZ,1001|XYZ,1002|Unassigned,1003", "missing"),
        ("Van,Seq,Stop|XYZ,1,1001|XYZ,2,1002|,,1003", "missing"),
    ],
)
def test_a_layout_hides_no_fault(day, text, kind):
    assert [violation.kind for violation in read(text, day).validate().violations] == [kind]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Van,Stop|ABC,1001|ABC,1002|,1003", "line 4, column 1"),
        ("Van,Stop|,1001|ABC,1002", "line 2, column 1"),
        ("Van,Seq,Stop|ABC,1,1001|ABC,2,", "line 3, column 3"),
    ],
)
def test_a_blank_that_could_mean_anything_is_refused(day, text, place):
    with pytest.raises(FormatError, match=f"{place} .* is empty"):
        read(text, day)


def test_plates_tell_which_tours_are_on_one_van_of_a_type():
    problem = Problem().add_depot("DC", x=0, y=0).add_vehicles("van", count=2, reloads=1)
    for x, id in enumerate("abc"):
        problem.add_linehaul(id, x=x, y=1)
    plan = read("Route,Vehicle type,Plate,Stop|1,van,P1,a|2,van,P2,b|3,van,P1,c", problem)
    assert trips(plan) == [("van", (("a",), ("c",))), ("van", (("b",),))]
    report = validate(problem, [["a"], ["b"], ["c"]])
    assert not report.ok
    assert "trips of one vehicle" in report.notes[0]


FIRST, SECOND = [["Seq", "Order no"], [1, 1001], [2, 1002]], [["Seq", "Order no"], [1, 1003]]
ORDERS = [["Order no", "kg"], [1001, 3], [1002, 3], [1003, 3]]
WHOLE = [["Vehicle", "Order no"], ["ABC-123", 1001], ["ABC-123", 1002], ["XYZ-789", 1003]]


def workbook(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "sheets",
    [
        {"ABC-123": FIRST, "XYZ-789": SECOND},
        {"Truck abc-123": FIRST, "XYZ-789 (Bo)": SECOND, "Spare": FIRST[:1], "Empty": []},
        {"Ana": FIRST, "Bo": SECOND, "Orders": ORDERS, "Summary": [["Truck", "Km"], ["Ana", 40]]},
        {"Sheet1": [["Vehicle:", "ABC-123"], [], *FIRST], "Sheet2": [["Driver: Bo"], *SECOND]},
        {"Sheet1": WHOLE[:3], "Sheet2": [["Stop", "Truck", "Notes"], [1003, "XYZ-789", "x"]]},
        {
            "ABC-123": [["Route", "Stop"], [1, 1001], [1, 1002]],
            "Bo": [["Route", "Stop"], [1, 1003]],
        },
        {"All": WHOLE, "ABC-123": FIRST, "XYZ-789": SECOND},
        {"Orders": ORDERS, "Plan": WHOLE},
    ],
)
def test_a_sheet_for_each_truck(day, sheets):
    plan = read_solution(workbook(sheets), day)
    assert (trips(plan), plan.validate().violations) == (TWO_TRUCKS, ())
    assert len({route.name for route in plan.routes}) == 2


def test_sheets_that_name_no_vehicle_are_routes(day):
    plan = read_solution(workbook({"North": FIRST, "South": SECOND, "Orders": ORDERS}), day)
    assert {r.name: r.stops for r in plan.routes} == {"North": ("1001", "1002"), "South": ("1003",)}


def test_an_order_on_two_trucks_sheets_is_served_twice(day):
    sheets = {"ABC-123": [*FIRST, [3, 1003]], "XYZ-789": SECOND}
    assert [v.kind for v in read_solution(workbook(sheets), day).validate().violations] == [
        "duplicate"
    ]


def test_versions_of_a_plan_are_not_added_up(day):
    sheets = {"Draft": WHOLE, "Final": WHOLE}
    with pytest.raises(FormatError, match="choose one with sheet="):
        read_solution(workbook(sheets), day)
    assert trips(read_solution(workbook(sheets), day, sheet="final")) == TWO_TRUCKS


@pytest.mark.parametrize(
    "text",
    [
        "Fahrzeug,Folge,Auftrag|ABC,2,1002|ABC,1,1001|XYZ,1,1003",
        "Ajolista|Auto,Tilaus,Klo|ABC,1001,08:00|ABC,1002,09:00|XYZ,1003,09:00",
        "Camion,Arrêt,Heure d'arrivée|ABC,1002,09:00|ABC,1001,08:00|XYZ,1003,09:00",
        "Rute,Nr.,Ordre|1,2,1002|1,1,1001|2,1,1003",
        "Vehicle,Kunde|ABC,1001|ABC,1002|XYZ,1003",
        "Wagen,Order no|ABC,1001|,1002|XYZ,1003",
        "Auto,Art,Auftrag|ABC,Start,DC|ABC,Stop,1001|ABC,Stop,1002|XYZ,Stop,1003",
    ],
)
def test_unknown_headers_are_told_the_call_and_the_command_that_work(day, text, tmp_path):
    with pytest.raises(FormatError) as refusal:
        read(text, day)
    call = re.search(r"read_solution\(plan, problem, columns=(.*)\)", str(refusal.value))[1]
    plan = read(text, day, columns=ast.literal_eval(call))
    assert [route.stops for route in plan.routes] == [("1001", "1002"), ("1003",)]
    day.to_json(tmp_path / "day.json")
    lines = text.replace("|", "\n").replace("ABC", "ABC-123").replace("XYZ", "XYZ-789")
    (tmp_path / "plan.csv").write_text(f"{lines}\n", encoding="utf-8")
    files = [str(tmp_path / name) for name in ("day.json", "plan.csv")]
    command = CliRunner().invoke(main, ["validate", *files]).output.splitlines()[-1]
    assert CliRunner().invoke(main, shlex.split(command.replace("\\", "/"))[1:]).exit_code == 0


@pytest.mark.parametrize(
    "text",
    [
        "Vehicle,Driver,Stop|ABC,Ana,a|ABC,Bo,b",
        "Vehicle,Stop,ETA|ABC,a,08:00|ABC,b,16:00",
        "Vehicle,Stop,ETA|ABC,DC,07:00|,a,08:00|,DC,09:00|,DC,15:00|,b,16:00|,DC,17:00",
        "Route,Vehicle,Stop|1,ABC,a|2,ABC,b",
        "Route,Vehicle,Driver,Stop|1,ABC,Ana,a|2,ABC,Bo,b",
        "Vehicle,Stop|ABC,a|ABC (2),b",
        "Vehicle,Stop|ABC,a|ABC,b",
    ],
)
def test_one_truck_on_two_shifts(text):
    problem = Problem(time_unit="minutes").add_depot("DC", x=0, y=0)
    problem.add_vehicles("ABC-123", count=1, shift=("06:00", "13:00"), info={"Driver": "Ana"})
    problem.add_vehicles("ABC-123 (2)", count=1, shift=("13:00", "20:00"), info={"Driver": "Bo"})
    problem.add_linehaul("a", x=9, y=0, window=("08:00", "10:00"))
    plan = read(text, problem.add_linehaul("b", x=9, y=9, window=("16:00", "18:00")))
    assert trips(plan) == [("ABC-123", (("a",),)), ("ABC-123 (2)", (("b",),))]
    assert plan.validate().ok


@pytest.mark.parametrize("text", ["ABC,XYZ|1001,1003|1002,", "Van,1st,2nd|ABC,1001,1002|XYZ,1003,"])
def test_no_mapping_is_offered_that_would_lose_stops(day, text):
    with pytest.raises(FormatError, match="a row for each stop"):
        read(text, day)


def test_another_days_plan_is_a_report(day):
    kinds = {v.kind for v in read("Van,Order no|ABC,2001", day).validate().violations}
    assert kinds == {"unknown", "missing"}


def test_a_weight_is_not_offered_as_the_route(day):
    with pytest.raises(FormatError, match="your header=route"):
        read("Order no,Weight|1001,3|1002,3|1003,2", day)
