import csv
import datetime as dt
import io

import openpyxl
import pytest

from tests.export.plans import town_plan
from vrpbtw import Problem, Solution, read_solution


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def saved(plan, path):
    plan.to_xlsx(path)
    return openpyxl.load_workbook(path)


def column(sheet, header):
    return next(cells[1:] for cells in sheet.columns if cells[0].value == header)


def test_the_sheets_have_the_csvs_columns_frozen_and_wide_enough(path):
    plan = town_plan()
    book = saved(plan, path)
    assert book.sheetnames == ["Summary", "Visits", "Routes", "Unserved"]
    summary = dict(book["Summary"].values)
    assert (summary["Status"], summary["Stops not served"]) == ("incomplete", 1)
    for sheet in book.worksheets[1:]:
        table = list(csv.reader(io.StringIO(plan.to_csv(rows=sheet.title.lower()))))
        assert (list(next(sheet.values)), sheet.max_row) == (table[0], len(table))
        assert sheet.freeze_panes == "A2"
        for cells in sheet.columns:
            longest = max(len(cell.value) for cell in cells if cell.data_type == "s")
            assert longest < sheet.column_dimensions[cells[0].column_letter].width < longest + 12


@pytest.mark.parametrize(
    ("day", "start", "format"),
    [
        (None, dt.time(8, 21), "hh:mm"),
        ("2026-12-21", dt.datetime(2026, 12, 21, 8, 21), "yyyy-mm-dd hh:mm"),
    ],
)
def test_times_are_time_cells_to_the_minute(day, start, format, path):
    book = saved(town_plan(day=day), path)
    cell = column(book["Visits"], "start")[1]
    assert (cell.value, cell.number_format) == (start, format)
    assert column(book["Routes"], "duration")[0].value == dt.timedelta(minutes=90)
    distance = column(book["Visits"], "distance")[1]
    assert (distance.value, distance.number_format) == (pytest.approx(20.54), '0.0" km"')


def test_awkward_ids_stay_text_and_read_back(path):
    ids = ["'=x", "=1+1", "+49", "@home", "007", "1e5", "two\nlines", 12345678901234567, -5]
    problem = Problem("=A1").add_depot("hub", x=0, y=0).add_vehicles("=van")
    for place, id in enumerate(ids):
        problem.add_linehaul(id, x=place, y=1, info={"=note": "=2+2\a", "code": "#N/A"})
    plan = Solution.from_routes(problem, [ids])
    book = saved(plan, path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [cell.value for cell in column(book["Visits"], "stop")[1:]] == [*map(str, ids[1:-1]), -5]
    assert read_solution(path, problem) == plan


@pytest.mark.filterwarnings("ignore::vrpbtw.InputWarning")
def test_a_dispatchers_changes_are_read_back(path):
    plan = town_plan()
    book = saved(plan, path)
    route, vehicle, sequence = (column(book["Visits"], n) for n in ("route", "vehicle", "sequence"))
    sequence[1].value = 0.5
    route[2].value, vehicle[2].value = 2, "van"
    book.save(path)
    edited = read_solution(path, plan.problem)
    assert [route.stops for route in edited.routes] == [("SO-2", "SO-1"), ("Kiosk", "Dairy")]
    assert [violation.kind for violation in edited.validate().violations] == ["missing"]
