"""The times in a plan's table order its rows, and are checked."""

import datetime as dt
import io

import pandas as pd
import pytest

from vrpbtw import Break, GreatCircle, InputWarning, Problem, Solution, read_solution, validate

pytestmark = pytest.mark.filterwarnings("ignore::vrpbtw.InputWarning")


def sheet(headers, *cells, orders=("1001", "1002", "1003")):
    rows = (f"ABC-123,{order},{cell}\n" for order, cell in zip(orders, cells, strict=True))
    return io.StringIO(f"Vehicle,Order no,{headers}\n{''.join(rows)}")


def claims(plan):
    return [(v.kind, v.stop, round(v.amount)) for v in plan.validate().violations]


def notes(plan):
    return " ".join(plan.validate().notes)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Arrival", ("09:00", "08:10", "10:00")),
        ("ETA", ("9:00 AM", "8:10 AM", "1:00 PM")),
        ("Planned arrival time", ("9.00", "8.10", "10.00")),
        ("Time", ("9:00", "8:10", "1:15")),
        ("Service start", ("0900", "0810", "1000")),
        ("Departure", ("09:15", "08:25", "10:15")),
        ("Arrival (min)", (540, 490, 600)),
        ("Arrival (h)", (9, 8.25, 10)),
        ("Arrival", (540, 490, 600)),
        ("ETA", ("2026-03-02 09:00", "2026-03-02 08:10", "2026-03-02 10:00")),
    ],
)
def test_rows_sorted_by_order_number_follow_their_times(day, header, times):
    with pytest.warns(InputWarning, match="not in the order of the times in"):
        plan = read_solution(sheet(header, *times), day)
    assert [route.stops for route in plan.routes] == [("1002", "1001", "1003")]
    assert claims(plan) == []
    assert "can be kept" in notes(plan)


@pytest.mark.parametrize("moment", [dt.time, lambda h, m: pd.Timedelta(hours=h, minutes=m)])
def test_the_times_of_a_dataframe_are_checked(day, moment):
    times = [moment(10, 20), moment(8, 0), moment(12, 0)]
    frame = pd.DataFrame({"truck": "ABC-123", "stop": ["1001", "1002", "1003"], "eta": times})
    assert [(v.stop, v.amount) for v in validate(day, frame).violations] == [("1001", 20)]


@pytest.mark.parametrize(
    ("headers", "cells", "false"),
    [
        ("Arrival", ("10:30", "11:00", "12:00"), [("1001", 30)]),
        ("Arrival", ("08:00", "08:20", "12:00"), [("1002", 5)]),
        ("Arrival", ("06:05", "08:00", "12:00"), [("1001", 5)]),
        ("Arrival", ("06:10", "07:30", "08:10"), [("1003", 15)]),
        ("Arrival", ("08:00", "09:00", "14:30"), [("1003", 30), ("DC", 15)]),
        ("Arrival", ("08:00", "", "08:40"), [("1003", 10)]),
        ("Service start", ("06:45", "09:00", "10:00"), [("1001", 15)]),
        ("ETA,ETD", ("08:00,08:05", "09:00,09:15", "10:00,10:15"), [("1001", 10)]),
        ("ETA,ETD", ("08:00,08:55", "09:00,09:15", "10:00,10:15"), [("1002", 5)]),
        ("ETA,ETD", ("08:00,08:15", "08:25,08:40", "14:00,14:30"), []),
    ],
)
def test_a_time_that_cannot_be_is_false_by_just_so_much(day, headers, cells, false):
    assert claims(read_solution(sheet(headers, *cells), day)) == [("claim", *one) for one in false]


def test_the_times_of_depot_rows_are_checked(day):
    text = (
        "Vehicle,Activity,Order no,Arrival,Departure\nABC-123,Start,,,05:30\n"
        "ABC-123,Delivery,1001,07:00,07:15\nABC-123,Reload,,07:25,07:35\n"
        "ABC-123,Delivery,1002,08:00,08:15\nABC-123,Delivery,1003,09:00,09:15\nABC-123,End,,15:10,\n"
    )
    assert [amount for _, _, amount in claims(read_solution(io.StringIO(text), day))] == [
        30,
        10,
        10,
    ]


def test_a_late_start_can_pass_the_longest_duration():
    problem = Problem(time_unit="minutes").add_depot("DC", x=0, y=0)
    problem.add_vehicles("ABC-123", max_duration=120)
    problem.add_linehaul("a", x=10, y=0).add_linehaul("b", x=20, y=0)
    plan = read_solution(sheet("ETA", "08:00", "10:00", orders="ab"), problem)
    assert claims(plan) == [("claim", "DC", 30)]


def test_travel_that_is_estimated_makes_no_time_false():
    problem = Problem(time_unit="minutes").set_travel(GreatCircle(speed_kmh=30))
    problem.add_depot("DC", lat=60, lon=25).add_vehicles("ABC-123")
    problem.add_linehaul("a", lat=60.1, lon=25, service=10)
    problem.add_linehaul("b", lat=60.3, lon=25, window=("08:00", "12:00"))
    quick = read_solution(sheet("ETA", "08:00", "08:25", orders="ab"), problem)
    assert claims(quick) == []
    assert "only estimated" in notes(quick)
    assert "sooner than it can" in notes(quick)
    for second, amount in (("08:05", 5), ("12:20", 20)):
        plan = read_solution(sheet("ETA", "08:00", second, orders="ab"), problem)
        assert claims(plan) == [("claim", "b", amount)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Start", ("06:00", "06:00", "06:00")),
        ("Departure", ("06:00", "", "")),
        ("End time", ("10:00", "11:00", "14:00")),
        ("Time", ("0:20", "0:15", "0:10")),
        ("Time", (20, 15, 10)),
        ("Delivery time", ("09:00-10:00", "08:00-11:00", "08:00-14:00")),
        ("Date", ("2026-03-03", "2026-03-02", "2026-03-02")),
        ("Load (kg)", (900, 600, 300)),
        ("Km", (10, 20, 30)),
        ("Status", ("ok", "cancelled", "ok")),
    ],
)
def test_a_column_that_is_not_read_is_named(day, header, cells):
    plan = read_solution(sheet(header, *cells), day)
    assert (plan.routes[0].stops, claims(plan)) == (("1001", "1002", "1003"), [])
    assert notes(plan) == f"the plan: {header!r} was neither used nor checked"


@pytest.mark.parametrize(
    ("headers", "cells", "note"),
    [
        ("Seq,ETA", ("1,09:00", "2,08:10", "3,10:00"), "not in the order of the sequence"),
        ("ETA", ("08:00", "tbc", "10:00"), "'tbc' in 'ETA' is no time"),
        ("ETA", (800, 900, 1000), "names the unit"),
        ("ETD", ("10:40", "11:10", "12:00"), "leaves '1001' at 10:40, which is 25 min too late"),
        ("Type", ("Delivery", "Pickup", "Delivery"), "line 3: it says backhaul"),
        ("ETA", [f"2026-03-02T0{hour}:00Z" for hour in (5, 6, 7)], "time zones"),
    ],
)
def test_what_is_in_doubt_is_a_note(day, headers, cells, note):
    plan = read_solution(sheet(headers, *cells), day)
    assert (plan.routes[0].stops, claims(plan)) == (("1001", "1002", "1003"), [])
    assert note in notes(plan)


@pytest.mark.parametrize("shift", [None, ("22:00", "30:00")])
def test_a_night_goes_on_past_midnight(shift):
    problem = Problem(time_unit="minutes").add_depot("DC", x=0, y=0)
    problem.add_vehicles("ABC-123", shift=shift)
    for x, id in enumerate("abc"):
        problem.add_linehaul(id, x=x, y=1)
    plan = read_solution(sheet("ETA", "00:15", "23:30", "01:00", orders="abc"), problem)
    assert (plan.routes[0].stops, claims(plan)) == (("b", "a", "c"), [])


def test_a_date_beside_the_time_counts():
    problem = Problem(time_unit="minutes", day="2026-03-02").add_depot("DC", x=0, y=0)
    problem.add_vehicles("ABC-123").add_linehaul("a", x=1, y=0)
    problem.add_linehaul("b", x=2, y=0, window=("09:00", "12:00"))
    cells = ("03/03/2026,08:00", "02/03/2026,10:00")
    plan = read_solution(sheet("Date,ETA", *cells, orders="ab"), problem)
    assert (plan.routes[0].stops, claims(plan)) == (("b", "a"), [])
    plan = read_solution(sheet("Date,ETA", *cells, orders="ba"), problem)
    assert claims(plan) == [("claim", "b", 20 * 60)]


def test_orders_for_one_address_share_their_number_and_their_times(day):
    day.add_linehaul("1004", x=10, y=0, service=5)
    cells = ("1,08:00,08:20", "1,08:00,08:20", "2,08:30,08:45", "3,08:55,09:10")
    plan = read_solution(sheet("Seq,ETA,ETD", *cells, orders=(1001, 1004, 1002, 1003)), day)
    assert (plan.routes[0].stops, claims(plan)) == (("1001", "1004", "1002", "1003"), [])


def test_times_without_room_for_lunch_are_told():
    problem = Problem(time_unit="minutes").add_depot("DC", x=0, y=0)
    problem.add_vehicles("ABC-123", breaks=[Break(30, window=("11:00", "12:00"))])
    problem.add_linehaul("a", x=10, y=0, service=90).add_linehaul("b", x=20, y=0, service=90)
    assert "no break of 30 min" in notes(
        read_solution(sheet("ETA", "10:00", "11:40", orders="ab"), problem)
    )
    assert "can be kept" in notes(
        read_solution(sheet("ETA", "10:00", "12:10", orders="ab"), problem)
    )


def test_our_own_times_go_out_of_date_without_spoiling_the_plan(day):
    frame = Solution.from_routes(day, [("ABC-123", ["1001", "1002", "1003"])]).to_dataframe()
    assert validate(day, frame).notes == ()
    moved = read_solution(frame.iloc[[1, 0, 2]].drop(columns="sequence"), day)
    assert (moved.routes[0].stops, claims(moved)) == (("1002", "1001", "1003"), [])
    assert "has changed since" in notes(moved)
