import json
import random
from itertools import pairwise

import networkx as nx
import pytest

from tests.problems import solve, street_grid
from vrpbtw import InputWarning, ModelError, Problem, Reason, RoadNetwork, Solution
from vrpbtw.readers.graphml import read_graphml

GRAPH_CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def leg(network, origin, destination, time_unit=None):
    problem = Problem(time_unit=time_unit).set_travel(network).add_vehicles("van", open_route=True)
    problem.add_depot("from", **origin).add_linehaul("to", **destination)
    return Solution.from_routes(problem, [["to"]])


def fastest_by_networkx(graph, origin, destination):
    """Distance and duration, or None."""

    def best(data):
        edges = data.values() if graph.is_multigraph() else [data]
        return min((float(edge["travel_time"]), float(edge["length"])) for edge in edges)

    try:
        path = nx.dijkstra_path(graph, origin, destination, lambda a, b, data: best(data)[0])
    except nx.NetworkXNoPath:
        return None
    edges = [best(graph[a][b]) for a, b in pairwise(path)]
    return sum(length for _, length in edges), sum(time for time, _ in edges)


def assert_agrees(graph, pairs):
    network = RoadNetwork(graph)
    for origin, destination in pairs:
        plan = leg(network, {"node": origin}, {"node": destination})
        expected = fastest_by_networkx(graph, origin, destination)
        if expected is None:
            assert plan.validate().violations[0].kind == "unreachable"
        else:
            assert (plan.distance, plan.duration) == pytest.approx(expected)


@pytest.mark.parametrize("graph_class", GRAPH_CLASSES)
def test_legs_agree_with_networkx_on_every_graph_class(graph_class):
    rng, graph = random.Random(1), graph_class()
    for _ in range(45):
        scale = rng.random() > 0.15
        ends = rng.randrange(14), rng.randrange(14)
        graph.add_edge(
            *ends, length=str(scale * rng.uniform(1, 9)), travel_time=scale * rng.random()
        )
    assert_agrees(graph, [(a, b) for a in graph for b in graph])


@pytest.mark.parametrize("city", ["helsinki", "west-oakland"])
def test_legs_agree_with_networkx_on_real_streets(data, city):
    graph, rng = nx.read_graphml(data / "roads" / f"{city}.graphml"), random.Random(0)
    assert_agrees(graph, [rng.sample(list(graph), 2) for _ in range(80)])


def minutes_across(graph, **arguments):
    ends = {"node": (0, 0)}, {"node": (0, 2)}
    return leg(RoadNetwork(graph, **arguments), *ends, time_unit="minutes").duration


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("label", "edges", "duration"),
    [
        ("OSMnx 2.1", {}, "travel_time"),
        (None, {"osmid": 9}, "travel_time"),
        (None, {"speed_kph": "24.0"}, "travel_time"),
        ("OSMnx 2.1", {"speed_kph": 24, "travel_time": 2}, "travel_time"),
        ("OSMnx 2.1", {"speed_kph": 50, "rush_hour": 1 / 30}, "rush_hour"),
    ],
)
def test_the_attributes_of_osmnx_tell_the_unit_of_time(label, edges, duration):
    graph = street_grid()
    graph.graph["created_with"] = label
    for *_, data in graph.edges(data=True):
        data.update(edges)
    assert minutes_across(graph, duration=duration) == pytest.approx(4)


@pytest.mark.parametrize(("duration", "minutes"), [("travel_time", 240), (None, 1600)])
def test_travel_times_of_unknown_unit_get_a_warning(duration, minutes):
    with pytest.warns(InputWarning, match=rf"'{duration or 'length'}'.*in minutes.*duration_unit"):
        assert minutes_across(street_grid(), duration=duration) == minutes


@pytest.mark.parametrize("code", [4326, 4269, 4258, 6318, 7844, 3067, 32635, 3857])
@pytest.mark.parametrize("form", ["object", "code", "number", "wkt", "old wkt", "proj", "json"])
@pytest.mark.filterwarnings("ignore:You will likely lose")
def test_any_crs_is_told_as_pyproj_tells_it(code, form):
    from pyproj import CRS

    crs, graph = CRS(code), street_grid()
    graph.graph["crs"] = {
        "object": crs,
        "code": f"EPSG:{code}",
        "number": code,
        "wkt": crs.to_wkt(),
        "old wkt": crs.to_wkt("WKT1_GDAL"),
        "proj": crs.to_proj4(),
        "json": crs.to_json(),
    }[form]
    ends = {"lat": 60.1, "lon": 24.9}, {"node": (0, 2)}
    if crs.is_geographic:
        assert leg(RoadNetwork(graph), *ends).distance == 1600
    else:
        for (column, row), data in graph.nodes(data=True):
            data.update(x=40 * column, y=40 * row)
        with pytest.raises(ModelError, match="not degrees"):
            leg(RoadNetwork(graph), *ends)


def test_a_misspelt_attribute_lists_those_present():
    with pytest.raises(ModelError, match=r"'lenght'.*did you mean 'length'.*'travel_time'"):
        RoadNetwork(street_grid(), distance="lenght")


def test_a_point_snaps_past_a_one_way_dead_end():
    graph = nx.DiGraph(street_grid())
    graph.add_node("trap", x=24.9205, y=60.1205)
    graph.add_edge((2, 2), "trap", length=50, travel_time=9)
    plan = leg(RoadNetwork(graph), {"lat": 60.1206, "lon": 24.9206}, {"node": (0, 0)})
    assert plan.distance == 4 * 800


@pytest.mark.parametrize(
    ("place", "hint"), [((24.91, 60.11), "look swapped"), ((61.0, 24.9), "check its")]
)
def test_a_point_far_from_every_road_is_reported(place, hint):
    with pytest.raises(ModelError, match=rf"stop 'to' is .* m from the nearest road.*{hint}"):
        leg(RoadNetwork(street_grid()), {"node": (0, 0)}, {"lat": place[0], "lon": place[1]})


def test_lines_follow_the_streets_in_driving_order():
    plan = leg(RoadNetwork(street_grid()), {"node": (2, 0)}, {"node": (0, 0)})
    line = json.loads(plan.to_geojson())["features"][0]["geometry"]["coordinates"]
    assert [round(lon, 3) for lon, _ in line] == [24.92, 24.91, 24.905, 24.9]


@pytest.mark.parametrize("graph_class", GRAPH_CLASSES)
def test_from_graph_reads_the_model_also_after_graphml(graph_class, tmp_path):
    graph = graph_class()
    nx.add_cycle(graph, ["hub", "junction", "shop", "bin"], weight=5)
    graph.add_node("hub", kind="depot")
    graph.add_node("shop", kind="linehaul", demand="3", window="(20, 30)", service=2)
    graph.add_node("bin", kind="backhaul", demand="4")
    graph.add_node("island", kind="linehaul")
    nx.write_graphml(graph, tmp_path / "model.graphml")
    problem = Problem.from_graph(nx.read_graphml(tmp_path / "model.graphml"), name="ring")
    solution = solve(problem.add_vehicles("van", capacity=5))
    (route,) = solution.routes
    assert (route.stops, route.distance, route.visits[0].start) == (("shop", "bin"), 20, 20)
    assert [(entry.stop, entry.reason) for entry in solution.unserved] == [
        ("island", Reason.UNREACHABLE)
    ]


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"demand": 3}, "no 'kind'"),
        ({"kind": "linehaul", "quantity": 40}, "did you mean 'demand'"),
        ({"kind": "linehual"}, "did you mean 'linehaul'"),
        ({"kind": "linehaul", "time_window": (0, 5)}, "did you mean 'window'"),
    ],
)
def test_from_graph_ignores_nothing_that_looks_like_a_rule(attributes, words):
    graph = nx.Graph([(0, 1, {"weight": 1})])
    graph.add_node(1, **attributes)
    with pytest.raises(ModelError, match=words):
        Problem.from_graph(graph)


def test_each_street_is_drawn_once_with_its_bends():
    plan = leg(RoadNetwork(street_grid()), {"node": (2, 0)}, {"node": (0, 0)})
    streets = plan._snapshot.vehicles["van"].legs.streets()
    assert sorted(map(len, streets)) == [2] * 11 + [3]


def test_metres_are_told_from_the_lengths_of_the_streets():
    graph = street_grid()
    assert RoadNetwork(graph)._metres == 1
    nx.set_edge_attributes(graph, 0.8, "length")
    assert RoadNetwork(graph)._metres is None


def test_graphml_defaults_fill_the_edges_that_lack_a_value(tmp_path):
    graph = nx.Graph(edge_default={"travel_time": 7})
    graph.add_edges_from([(0, 1, {"length": 1, "travel_time": 2}), (1, 2, {"length": 1})])
    nx.write_graphml(graph, tmp_path / "roads.graphml")
    network = RoadNetwork(read_graphml(tmp_path / "roads.graphml"))
    assert leg(network, {"node": 0}, {"node": 2}).duration == 9


@pytest.mark.parametrize(
    ("declared", "encoding"), [("utf-8", "utf-16"), ("utf-8", "utf-8-sig"), ("koi8-r", "koi8-r")]
)
def test_graphml_in_another_encoding(declared, encoding, tmp_path):
    text = "".join(nx.generate_graphml(nx.Graph([("Тверь", "Клин")])))
    path = tmp_path / "roads.graphml"
    path.write_text(f"<?xml version='1.0' encoding='{declared}'?>\n{text}", encoding=encoding)
    assert list(read_graphml(path)) == ["Тверь", "Клин"]
