import datetime as dt
import io

import pandas as pd
import pytest

from tests.export.plans import town_plan
from tests.problems import line_problem
from vrpbtw import Problem, Solution


@pytest.mark.parametrize("rows", ["visits", "routes", "unserved", "breaks", "reloads"])
def test_it_has_the_csvs_rows_and_columns(rows):
    plan = town_plan()
    frame, table = plan.to_dataframe(rows), pd.read_csv(io.StringIO(plan.to_csv(rows=rows)))
    assert (list(frame), len(frame)) == (list(table), len(table))


def test_columns_are_typed_and_unrounded():
    frame = town_plan().to_dataframe()
    assert frame.start[1] == dt.timedelta(hours=8, minutes=20.54)
    assert frame.close.isna().tolist() == [False, True, True, False]
    assert frame.stop.tolist() == ["SO-1", "SO-2", "Dairy", "Kiosk"]
    types = frame.dtypes[["route", "sequence", "wait", "load_crates", "info_Route"]].astype(str)
    assert types.tolist() == ["int64", "int64", "float64", "float64", "Int64"]


def test_moments_follow_the_problems_clock():
    dated = town_plan(day="2026-12-21").to_dataframe("routes")
    assert dated.start_time[0] == dt.datetime(2026, 12, 21, 7, 50)
    assert town_plan([], day="2026-12-21").to_dataframe().arrival.dtype.kind == "M"
    plain = Solution.from_routes(line_problem(), [["a", "b"]]).to_dataframe()
    assert plain.arrival.tolist() == [10.0, 20.0]
    problem = Problem(time_unit="seconds").add_depot(0, x=0, y=0).add_vehicles("van")
    problem.add_linehaul(1, x=5, y=0, window=(1_800_000_000, 1e15))
    epoch = Solution.from_routes(problem, [[1]]).to_dataframe()
    assert (epoch.start[0], epoch.close[0]) == (dt.datetime(2027, 1, 15, 8), pd.NaT)


def test_ids_of_both_types_stay_as_they_are():
    problem = line_problem().add_linehaul(7, x=1, y=1).add_linehaul("007", x=1, y=2)
    assert Solution.from_routes(problem, [[7, "007"]]).to_dataframe().stop.tolist() == [7, "007"]
