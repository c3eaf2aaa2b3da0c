import csv
import io
import json
import os

import geopandas
import networkx as nx
import pytest
import vrplib

from tests.problems import every_feature, line_problem, scattered, solve
from vrpbtw import FormatError, GreatCircle, Matrix, Problem, Solution, read_solution

AWKWARD_IDS = ["=1+1", "+49", "-x", "@home", "'=quoted", "007", 'a,"b";c', "two\nlines", "Ünï", -5]


def plan_with(ids):
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("=van")
    for place, id in enumerate(ids):
        problem.add_linehaul(id, x=place + 0.5, y=1)
    return Solution.from_routes(problem, [ids])


@pytest.fixture(scope="module")
def rich():
    return solve(every_feature())


def test_csv_has_a_row_for_each_visit_route_or_unserved_stop():
    solution = Solution.from_routes(line_problem(), [["a", "b", "c"]])

    def table(rows):
        return list(csv.DictReader(io.StringIO(solution.to_csv(rows=rows))))

    visits = [
        (r["sequence"], r["stop"], r["kind"], r["arrival"], r["load"], r["x"])
        for r in table("visits")
    ]
    assert visits == [
        ("1", "a", "linehaul", "10", "5", "10"),
        ("2", "b", "linehaul", "20", "0", "20"),
        ("3", "c", "backhaul", "30", "3", "30"),
    ]
    assert [
        (r["stops"], r["distance"], r["start_load"], r["end_load"]) for r in table("routes")
    ] == [("3", "60", "9", "3")]
    assert [(r["stop"], r["reason"]) for r in table("unserved")] == [("d", "not_in_plan")]


@pytest.mark.parametrize("decimal", [".", ","])
def test_awkward_ids_stay_text_and_read_back(decimal, tmp_path):
    solution, path = plan_with(AWKWARD_IDS), tmp_path / "plan.csv"
    solution.to_csv(path, decimal=decimal)
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [
            cell
            for row in csv.reader(file, delimiter=";" if decimal == "," else ",")
            for cell in row
        ]
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == ["-5"]
    assert read_solution(path, solution.problem) == solution


def test_geojson_opens_in_geopandas(rich, tmp_path):
    rich.to_geojson(tmp_path / "plan.geojson")
    frame = geopandas.read_file(tmp_path / "plan.geojson")
    assert frame.crs.to_epsg() == 4326
    assert (frame.geom_type == "LineString").sum() == len(rich.routes)
    points = frame[frame.geom_type == "Point"].set_index("stop")
    assert len(points) == 7
    bakery = points.loc["bäckerei"]
    assert (bakery.geometry.x, bakery.geometry.y, bakery.kind, bakery.demand_kg) == (
        24.91,
        60.1,
        "linehaul",
        30.5,
    )
    assert points.loc["far"].reason == "capacity"


def test_geojson_properties_are_flat(rich):
    values = [
        value
        for f in json.loads(rich.to_geojson())["features"]
        for value in f["properties"].values()
    ]
    assert {type(value) for value in values} <= {str, int, float, bool, type(None)}


def test_a_route_over_the_antimeridian_is_cut():
    problem = (
        Problem(time_unit="hours").set_travel(GreatCircle(20)).add_vehicles("ship", open_route=True)
    )
    problem.add_depot("Suva", lat=-18, lon=178).add_linehaul("Apia", lat=-14, lon=-178)
    line = json.loads(Solution.from_routes(problem, [["Apia"]]).to_geojson())["features"][0]
    assert line["geometry"]["coordinates"] == [[[178, -18], [180, -16]], [[-180, -16], [-178, -14]]]


def test_a_plan_without_coordinates_says_so():
    problem = (
        Problem()
        .add_depot(0)
        .add_linehaul(1)
        .add_vehicles("van")
        .set_travel(Matrix([0, 1], [[0, 1], [1, 0]]))
    )
    with pytest.raises(FormatError, match=r"needs coordinates.*stop 1"):
        Solution.from_routes(problem, [[1]]).to_geojson()


def test_sol_opens_in_vrplib(tmp_path):
    Solution.from_routes(line_problem(), [["b", "d"], ["a", "c"]]).to_vrplib(tmp_path / "plan.sol")
    assert vrplib.read_solution(tmp_path / "plan.sol") == {"routes": [[2, 4], [1, 3]], "cost": 140}


@pytest.mark.parametrize("count", [None, 2])
def test_sol_keeps_each_routes_vehicle(count, tmp_path):
    problem = line_problem(count=2).add_vehicles("bus", count=count, fixed_cost=9)
    Solution.from_routes(problem, [("bus", ["a", "c"]), ("van", ["b", "d"])]).to_vrplib(
        tmp_path / "p.sol"
    )
    again = read_solution(tmp_path / "p.sol", problem)
    assert {route.stops: route.vehicle for route in again.routes} == {
        ("a", "c"): "bus",
        ("b", "d"): "van",
    }
    assert len(vrplib.read_solution(tmp_path / "p.sol")["routes"]) == (4 if count else 2)


def test_the_graph_holds_every_leg(rich, tmp_path):
    graph = rich.to_networkx()
    assert graph.size(weight="distance") == pytest.approx(rich.distance)
    assert graph.nodes["far"]["served"] is False
    nx.write_graphml(graph, tmp_path / "plan.graphml")


@pytest.mark.parametrize("picture", ["plot", "plot_schedule", "plot_convergence"])
def test_pictures_are_drawn(picture, tmp_path):
    solution = solve(scattered(9).add_linehaul("$\\nomath$", x=1, y=1))
    ax = getattr(solution, picture)(tmp_path / "picture.png")
    assert len(ax.lines) >= (1 if picture == "plot_convergence" else len(solution.routes))
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_failed_write_leaves_the_old_file(rich, tmp_path, monkeypatch):
    path = tmp_path / "plan.csv"
    path.write_text("old")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(FormatError, match="No space left"):
        rich.to_csv(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]


@pytest.mark.parametrize(
    ("writer", "name", "remedy"),
    [
        ("to_csv", "plan.xlsx", r"\.csv, or use a solution's to_xlsx"),
        ("to_csv", "plan.csv.gz", r"end the name with \.csv$"),
        ("to_csv", "PLAN.XLS", r"end the name with \.csv$"),
        ("to_json", "plan.geojson", "to_geojson"),
        ("to_geojson", "plan.kml", r"with \.geojson$"),
        ("to_vrplib", "plan.json", "to_json"),
        ("to_html", "plan.pdf", r"with \.html"),
        ("plot", "plan.html", "png"),
    ],
)
def test_a_name_of_another_format_is_refused(writer, name, remedy, tmp_path):
    with pytest.raises(FormatError, match=remedy):
        getattr(plan_with(["a"]), writer)(tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_problems_and_reports_refuse_such_names_too(tmp_path):
    solution = plan_with(["a"])
    for saved in (solution.problem, solution.validate()):
        with pytest.raises(FormatError, match=r"to_json does not write \.csv"):
            saved.to_json(tmp_path / "saved.csv")


@pytest.mark.parametrize(
    ("writer", "name"), [("to_csv", "plan.txt"), ("to_geojson", "plan.json"), ("to_vrplib", "plan")]
)
def test_a_name_that_promises_nothing_else_is_taken(writer, name, tmp_path):
    write = getattr(plan_with(["a"]), writer)
    write(tmp_path / name)
    assert (tmp_path / name).read_bytes().endswith(write().encode())


def test_the_printed_table_shows_clock_times_and_reasons(rich):
    text = str(rich)
    assert "hub > bäckerei" in text
    assert "07:5" in text
    assert "needs 9000 kg" in text
