import csv
import json
import re
import shutil

import pytest
from click.testing import CliRunner

from vrpbtw import EABCASolver, read_problem, read_solution
from vrpbtw.cli import main


@pytest.fixture
def run(samples, tmp_path, monkeypatch):
    shutil.copytree(samples, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_the_demo_prints_its_routes(run):
    result = run("demo")
    assert result.exit_code == 0
    for part in ("60 of 61 stops", "Anchor Inn+", "[break 1", "[reload at", "closes at 06:45"):
        assert part in result.stdout


def test_a_spreadsheet_gives_routes_and_the_units_assumed(run, tmp_path):
    outputs = [
        "p.csv",
        "p.routes.csv",
        "p.geojson",
        "p.json",
        "p.sol",
        "p.html",
        "p.sheets.html",
        "p.xlsx",
        "p.png",
        "p.schedule.svg",
    ]
    fleet = "--vehicles 2 --capacity 1300 --shift 06:30-17:00"
    result = run(f"solve stops.csv {fleet} -o {' -o '.join(outputs)}")
    assert result.exit_code == 0
    assert (
        "times in minutes; distances in metres, 1.3 times the straight line, at 40 km/h"
        in result.stderr
    )
    assert all((tmp_path / name).stat().st_size for name in outputs)
    for plan in ("p.csv", "p.json", "p.sol", "p.xlsx"):
        assert run(f"validate stops.csv {plan} {fleet}").exit_code == 0


def test_flags_shape_the_page_and_the_sheets(run, tmp_path):
    (tmp_path / "town.csv").write_text("id,lat,lon\ndepot,60.17,24.94\na,60.18,24.9\nb,60.16,25\n")
    (tmp_path / "plan.json").write_text('[["a"], ["b"]]')
    flags = "--tiles tiles/{z}/{x}/{y}.png --attribution Surveyors --route 2"
    assert run(f"validate town.csv plan.json -o p.html -o p.sheets.html {flags}").exit_code == 0
    page, sheets = ((tmp_path / name).read_text("utf-8") for name in ("p.html", "p.sheets.html"))
    assert '"url":"tiles/{z}/{x}/{y}.png","attribution":"Surveyors"' in page
    assert ("Route 1" in sheets, "Route 2" in sheets) == (False, True)


@pytest.fixture
def morning(run, tmp_path):
    """One van leaves at 08:00, and would be at 1, 2 and 3 at 08:10, 08:20 and 08:30."""
    (tmp_path / "day.csv").write_text(
        "id,kind,x,y,window\nhub,depot,0,0,08:00-18:00\n"
        "1,delivery,10,0,\n2,delivery,20,0,\n3,delivery,30,0,\n"
    )
    (tmp_path / "routes.json").write_text('[["1", "2", "3"]]')
    assert run("validate day.csv routes.json -o old.json").exit_code == 0


@pytest.mark.parametrize("left", ["1=08:25", "left.csv"])
def test_real_times_make_the_rest_of_the_day_slip(run, morning, left, tmp_path):
    (tmp_path / "left.csv").write_text("Stop;Departure;Left at\n1;08:10;8:25\n2;08:20;\n")
    result = run(
        f"validate day.csv routes.json --initial old.json --now 08:30 --left {left} -o p.csv"
    )
    assert result.exit_code == 0
    with (tmp_path / "p.csv").open(encoding="utf-8-sig") as file:
        assert [(row["departure"], row["state"]) for row in csv.DictReader(file)] == [
            ("08:25:00", "done"),
            ("08:35:00", "underway"),
            ("08:45:00", "planned"),
        ]


@pytest.mark.parametrize(
    ("flag", "routes"),
    [
        ("--not-left 1", '[["3", "2", "1"]]'),
        ("--broken-down 1", '[["1"], ["3", "2"]]'),
        ("--failed 1", '[["1", "2", "3", "1"]]'),
    ],
)
def test_flags_say_what_has_gone_wrong(run, morning, flag, routes, tmp_path):
    (tmp_path / "new.json").write_text(routes)
    command = "validate day.csv new.json --initial old.json"
    assert run(f"{command} --now 08:15").exit_code == 1
    assert run(f"{command} --now 08:15 {flag}").exit_code == 0
    assert run(f"{command} --now 08:15 {flag}9").exit_code == 2
    assert "add --now" in run(f"{command} {flag}").stderr


def test_a_new_order_is_not_put_on_a_van_that_has_left(run, morning, tmp_path):
    header, *rows = (tmp_path / "day.csv").read_text().splitlines()
    rows = [f"{header},demand", f"{rows[0]},", *(f"{row},1" for row in rows[1:])]
    (tmp_path / "day.csv").write_text("\n".join(rows))
    run("validate day.csv routes.json --capacity 9 -o old.json")
    (tmp_path / "day.csv").write_text("\n".join([*rows, "4,delivery,31,0,,1"]))
    flags = "--capacity 9 --initial old.json --now 08:15 --max-iterations 2"
    result = run(f"solve day.csv {flags} -o old.json")
    assert (result.exit_code, "hub > 1 > [now] > 2 > 3 > hub" in result.stdout) == (0, True)
    later = json.loads((tmp_path / "old.json").read_text())["routes"][1]
    assert (later["stops"], later["start_time"]) == (["4"], 8 * 60 + 15)


def test_a_table_without_real_times_is_pointed_out(run, morning, tmp_path):
    (tmp_path / "left.csv").write_text("stop,left\n1,\n")
    result = run("validate day.csv routes.json --initial old.json --now 08:30 --left left.csv")
    assert (result.exit_code, "left.csv has no time in 'left'" in result.stderr) == (0, True)


def test_a_plan_that_changes_the_past_is_not_valid(run, morning, tmp_path):
    (tmp_path / "new.json").write_text('[["3", "2", "1"]]')
    result = run("validate day.csv new.json --initial old.json --now 08:15")
    assert (result.exit_code, "past:" in result.stdout) == (1, True)


def test_a_time_before_every_route_is_pointed_out(run, morning):
    result = run("validate day.csv routes.json --initial old.json --now 11")
    assert "--now 11 was read as 00:11, before the first route leaves at 08:00" in result.stderr


def test_a_fleet_table_and_a_proof(run):
    result = run("solve stops.csv --fleet fleet.csv --speed 25 --prove")
    assert (result.exit_code, "optimal" in result.stdout, "lorry" in result.stdout) == (
        0,
        True,
        True,
    )


def test_a_road_graph(run, data, tmp_path):
    (tmp_path / "town.csv").write_text("id,lat,lon\ndepot,60.1700,24.9400\nshop,60.1680,24.9460\n")
    assert (
        run(f"solve town.csv --roads {data}/roads/helsinki.graphml -o town.geojson").exit_code == 0
    )
    line = json.loads((tmp_path / "town.geojson").read_text())["features"][0]["geometry"]
    assert len(line["coordinates"]) > 10


def test_benchmark_options_and_the_papers_setting(run):
    assert (
        run(
            "solve listed_backhauls.vrp --paper --customers 3 --unlimited-fleet "
            "--rounding nearest -t 5 -o p.sol"
        ).exit_code
        == 0
    )
    assert (
        read_solution(
            "p.sol", read_problem("listed_backhauls.vrp", customers=3, rounding="nearest")
        ).cost
        == 11 + 10 + 10 + 30
    )


def test_an_incomplete_plan_exits_with_1(run):
    result = run("solve stops.csv --capacity 500")
    assert (result.exit_code, "needs 1250" in result.stdout) == (1, True)


def test_an_invalid_plan_exits_with_1_and_reports_as_json(run, tmp_path):
    (tmp_path / "bad.json").write_text("[[1, 4, 2, 3, 5, 1]]")
    result = run("validate listed_backhauls.vrp bad.json --json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["ok"]) == (1, False)
    assert [(v["kind"], v["route"], v["stop"]) for v in report["violations"]] == [
        ("precedence", 0, 2),
        ("precedence", 0, 3),
        ("capacity", 0, 4),
    ]


@pytest.mark.parametrize("console", ["ascii", "cp1252", "utf-8"])
def test_a_json_report_is_json_on_any_console(console, tmp_path):
    stops, plan = tmp_path / "stops.csv", tmp_path / "plan.json"
    stops.write_text("id,x,y\ndepot,0,0\nCafé 🍋 東,1,0\n", encoding="utf-8")
    plan.write_text("[]")
    result = CliRunner(charset=console).invoke(main, ["validate", str(stops), str(plan), "--json"])
    assert json.loads(result.stdout_bytes)["violations"][0]["stop"] == "Café 🍋 東"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve nowhere.vrp", "cannot read"),
        ("solve .", "cannot read"),
        ("solve stops.csv", "--capacity"),
        ("solve stops.csv --capacity lots", "capacity"),
        ("solve stops.csv --capacity 5 --shift 8", "one pair"),
        ("solve stops.csv --fleet fleet.csv --vehicles 2", "drop --vehicles"),
        ("solve stops.csv --capacity 5 --roads fleet.csv", "GraphML"),
        ("solve solomon.txt -t -1", "time_limit"),
        ("solve solomon.txt --detour 2", "--detour"),
        ("solve solomon.txt -o no/such/plan.csv", "no folder"),
        ("solve solomon.txt -o plan.docx", "format is unknown"),
        ("solve solomon.txt --now 5", "add --initial"),
        ("solve solomon.txt --left 1=5", "add --now"),
        ("validate listed_backhauls.vrp pier.sol --initial pier.sol", "add --now"),
        ("solve listed_backhauls.vrp --initial pier.sol --now 9 --left fleet.csv", "fleet.csv"),
        (
            "solve listed_backhauls.vrp --initial pier.sol --now 99 --left 2=8 --left 2=9",
            "two times",
        ),
        ("solve solomon.txt -o plan.xls", "format is unknown"),
        ("solve solomon.txt -o plan.sheets.pdf", ".sheets.html"),
        ("solve solomon.txt -o plan.html --tiles maps/tile.png", "needs {z}"),
        ("solve solomon.txt -o plan.csv --tiles none", "add -o plan.html"),
        ("solve solomon.txt -o plan.html --route 1", "--route"),
        ("solve stops.csv --capacity 5 -o stops.csv", "overwrite an input"),
        ("validate pier.sol solomon.txt", "pier.sol"),
    ],
)
def test_bad_input_exits_with_2_before_any_solving(run, line, words, monkeypatch):
    monkeypatch.delattr(EABCASolver, "solve")
    result = run(line)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_help_has_every_option_once_and_few_of_them_first(run):
    _, everyday, *others = run("solve --help").stdout.split("\n\n")[1:]
    assert everyday.startswith("Everyday options:\n  -t, --time-limit")
    assert everyday.count("\n  -") < 12
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", "\n".join([everyday, *others]), re.MULTILINE)
    options = [max(one.opts, key=len) for one in main.commands["solve"].params[1:]]
    assert sorted(listed) == sorted([*options, "--help"])
