import datetime as dt
import io
import json
import runpy
import warnings
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter
from click.testing import CliRunner

from vrpbtw import FormatError, InputWarning, Matrix, read_problem, validate
from vrpbtw.cli import main

pytestmark = pytest.mark.filterwarnings("error::vrpbtw.InputWarning")

STOPS = [["id", "x", "y", "demand"], ["depot", 0, 0], ["a", 1, 0, 4], ["b", 2, 0, 5]]
FLEET = [["name", "count", "capacity"], ["van", 2, 9]]


def workbook(**sheets):
    """An open file. A tuple is a formula with its saved result, and a timedelta a clock time."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": sheets.pop("date_1904", False)}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, cell in (
                ((r, c), cell) for r, row in enumerate(rows) for c, cell in enumerate(row)
            ):
                if isinstance(cell, tuple):
                    sheet.write_formula(*at, cell[0], None, cell[1])
                elif isinstance(cell, dt.timedelta):
                    sheet.write(
                        *at, cell / dt.timedelta(1), book.add_format({"num_format": "h:mm"})
                    )
                else:
                    sheet.write(*at, cell)
    file.seek(0)
    return file


def test_formulas_count_only_with_their_results():
    assert read_problem(workbook(s=[*STOPS, ["c", 3, 0, ("=8*10", 80)]])).stops[2].demand == 80
    for row in (["c", 3, 0, "=8*10"], ['="c"&1', 3, 0, 1], ["c", 3, 0, ("=1/0", "#DIV/0!")]):
        with pytest.raises(FormatError, match=r"row 5, column \d.*(no saved result|error)"):
            read_problem(workbook(s=[*STOPS, row]))
    totals = ["Total", "=SUM(B2:B4)", "=SUM(C2:C4)", "=SUM(D2:D4)"]
    assert read_problem(workbook(s=[*STOPS, totals])) == read_problem(workbook(s=STOPS))


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("hour", [23, 24, 26, 49])
def test_times_from_midnight_on_in_either_calendar(date_1904, hour):
    rows = [["id", "open", "close"], ["a", dt.timedelta(hours=8), dt.timedelta(hours=hour)]]
    assert read_problem(workbook(s=rows, date_1904=date_1904)).stops[0].windows == (
        (480, hour * 60),
    )


def test_the_fleet_and_the_matrix_are_found_on_their_sheets():
    orders = [["Order no", "Customer", "qty"], [None, "Depot"], [1, "Inn", 4], [2, "Inn", 5]]
    square = [["minutes", "Inn", "Depot"], ["Inn", 0, 7], ["Depot", 5, 0]]
    sheets = {"Read me": [["Name"]], "Travel": square, "Sheet3": FLEET, "Monday": orders}
    problem = read_problem(workbook(**sheets), whole_workbook=True)
    assert (problem.time_unit, problem.vehicles[0].capacity) == ("minutes", 9)
    assert validate(problem, [["1", "2"]]).cost == 12
    bare = read_problem(workbook(**sheets), whole_workbook=True, ignore=["travel", "sheet3"])
    assert (bare.vehicles, bare.travel) == ((), None)


KM = [["km", "depot", "a", "b"], ["depot", 0, 7, 7], ["a", 7, 0, 7], ["b", 7, 7, 0]]


def test_a_program_that_adds_its_own_vehicles_gets_only_those():
    unreadable = [["name", "count", "MOT due"], ["van", 2, "May"]]
    for fleet in (FLEET, unreadable):
        problem = read_problem(workbook(Stops=STOPS, Fleet=fleet)).add_vehicles("van", capacity=5)
        assert [vehicle.capacity for vehicle in problem.vehicles] == [5]
    with pytest.warns(InputWarning, match="'Roads' was not read.*whole_workbook=True"):
        assert read_problem(workbook(Stops=STOPS, Roads=KM)).travel is None
    assert read_problem(workbook(Stops=STOPS, Roads=KM), ignore=["Roads"]).travel is None


@pytest.mark.parametrize(
    ("has_coordinates", "flags", "cost"),
    [
        (True, "", 21),
        (True, "--capacity 9 --shift 0-inf --rounding nearest", 4),
        (True, "--fleet day.xlsx", 4),
        (True, "--capacity 9 --matrix day.xlsx", 21),
        (False, "--capacity 9", 21),
    ],
)
def test_a_command_with_its_own_fleet_travels_as_it_did(
    has_coordinates, flags, cost, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    stops = STOPS if has_coordinates else [row[:1] + row[3:] for row in STOPS]
    Path("day.xlsx").write_bytes(workbook(Stops=stops, Fleet=FLEET, Roads=KM).read())
    Path("plan.json").write_text('[["a", "b"]]', encoding="utf-8")
    with warnings.catch_warnings(action="always"):
        result = CliRunner().invoke(main, f"validate day.xlsx plan.json --json {flags}")
    assert ("--matrix day.xlsx" in result.stderr) == (cost == 4)
    assert json.loads(result.stdout)["cost"] == cost


def test_an_ignored_column_may_be_called_as_its_sheet():
    assert read_problem(workbook(Monday=STOPS, Other=[["hi"]]), ignore=["Monday"]).stops


def test_sheets_that_are_passed_over_are_told():
    with pytest.warns(InputWarning, match="none from 'Tuesday'"):
        read_problem(workbook(Monday=STOPS, Tuesday=[row[:3] for row in STOPS]))
    with pytest.raises(FormatError, match="--fleet-sheet"):
        read_problem(workbook(Orders=STOPS, Own=FLEET, Hired=FLEET), whole_workbook=True)
    assert read_problem(workbook(Orders=STOPS, Own=FLEET, Hired=FLEET), fleet_sheet="own").vehicles


def test_a_limit_in_km_follows_the_matrix():
    fleet = [{"count": 1, "Max km": 2}]
    ids, table = ["depot", "a", "b"], [[0, 1, 1]] * 3
    for unit, limit in (("m", 2000), ("km", 2)):
        travel = Matrix(ids, table, table[:], distance_unit=unit)
        assert (
            read_problem(workbook(s=STOPS), fleet=fleet, travel=travel).vehicles[0].max_distance
            == limit
        )
    with pytest.raises(FormatError, match="needs distances"), pytest.warns(InputWarning):
        read_problem(
            workbook(s=STOPS), fleet=fleet, travel=Matrix(ids, None, table, duration_unit="minutes")
        )


def test_open_files_and_frames_are_taken_for_paths(samples):
    stops, fleet = samples / "stops.csv", samples / "fleet.csv"
    expected = read_problem(stops, fleet=fleet)
    with stops.open(encoding="utf-8") as text, fleet.open("rb") as binary:
        assert read_problem(text, fleet=binary) == expected
        with pytest.raises(FormatError, match=r"seek\(0\)"):
            read_problem(text)
    frames = pd.read_csv(stops, dtype={"id": str}), pd.read_csv(fleet)
    assert read_problem(frames[0], fleet=frames[1], name="stops") == expected
    assert read_problem(stops, fleet=frames[1]) == expected
    assert read_problem(json.loads(expected.to_json())) == expected
    book = workbook(Stops=STOPS, Fleet=FLEET)
    assert read_problem(book, fleet=book).vehicles[0].name == "van"


@pytest.mark.parametrize(
    "content", [b"Dear all,\nsee below\n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"<gpx/>", b'{"a": 1}']
)
def test_an_unknown_format_is_told_the_known_ones(content):
    with pytest.raises(FormatError, match=r"CSV or xlsx stop list, VRPLIB, Solomon.*JSON"):
        read_problem(io.BytesIO(content))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Склад Аптека Кафе Дом Рынок МАГАЗИН"),
        ("gbk", "仓库 北京 超市 面包店 上海饭店 客户 桂林 东莞 南门 德国"),
        ("cp949", "창고 서울 강남점 부산마트 약국 편의점 주유소"),
        ("cp932", "東京 パン屋 大阪支店"),
        ("cp950", "倉庫 台北車站"),
        ("cp1253", "Αποθήκη Φούρνος"),
        ("cp1252", "Bäckerei Café Größe Æblehaven Peña Conceição"),
    ],
)
def test_a_code_page_is_guessed_from_one_name(encoding, names):
    for name in names.split():
        with pytest.warns(InputWarning, match="not UTF-8"):
            problem = read_problem(io.BytesIO(f"id,x,y\n{name},0,0\n".encode(encoding)))
        assert problem.stops[0].id == name


def test_the_order_workbook_of_the_guide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(Path(__file__).parents[2] / "examples" / "order_workbook.py")
    problem = read_problem("orders.xlsx", whole_workbook=True)
    assert (len(problem.stops), problem.day) == (80, dt.date(2026, 12, 21))
    assert sum(stop.id.endswith("(2)") for stop in problem.stops) == 16
    assert {stop.windows[0][1] / 60 for stop in problem.stops} >= {17, 24, 25}
    assert problem.stops[0].info["Account no"] == "00001"
    late = problem.vehicles[-1]
    assert (late.name, late.count, late.shift, late.reloads) == ("VB26 AA6", 1, (960, 1560), 1)
    assert (late.max_distance, late.fixed_cost, late.distance_cost) == (180, 45, 0.4)
    assert {stop.release for stop in problem.stops} == {None, 930}
    result = CliRunner().invoke(
        main, ["solve", "orders.xlsx", "--max-iterations", "0", "--workers", "1"]
    )
    assert (result.exit_code, "80 of 80 stops" in result.stdout) == (0, True), result.output


def test_a_second_row_of_headers_is_told():
    with pytest.warns(InputWarning, match="row 2 alone, without 'Pickup'"):
        read_problem(workbook(s=[[None, None, None, "Pickup"], *STOPS]))
