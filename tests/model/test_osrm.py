import io
import json
import math
import pickle
import random
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
from pyproj import Geod

from vrpbtw import OSRM, InputWarning, ModelError, Problem, Solution, read_matrix, read_problem
from vrpbtw.model.travel import osrm_server
from vrpbtw.problem import snapshot_of

pytestmark = pytest.mark.filterwarnings("error")


def helsinki(stops, travel, time_unit="seconds"):
    rng, problem = random.Random(0), Problem(time_unit=time_unit).add_vehicles("van")
    for id in range(stops + 1):
        add = problem.add_linehaul if id else problem.add_depot
        add(
            id, lat=round(rng.uniform(60.165, 60.178), 6), lon=round(rng.uniform(24.936, 24.952), 6)
        )
    return problem.set_travel(travel)


def legs_of(problem):
    return snapshot_of(problem).vehicles["van"].legs


def ask(url, service, sites, options):
    places = ";".join(f"{site.lon},{site.lat}" for site in sites)
    with build_opener(ProxyHandler({})).open(f"{url}/{service}/v1/car/{places}?{options}") as reply:
        return json.load(reply)


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(osrm_server, "_PAUSES", (0, 0))


@pytest.fixture
def asked(monkeypatch):
    """The service and the number of points of each request."""
    requests, original = [], osrm_server.Server.ask

    def noting(server, service, points, **options):
        requests.append((service, len(points)))
        return original(server, service, points, **options)

    monkeypatch.setattr(osrm_server.Server, "ask", noting)
    return requests


def test_every_leg_among_250_stops_is_the_servers_own(osrm_url, asked, capsys):
    legs = legs_of(helsinki(250, OSRM(osrm_url, progress=True), "minutes"))
    assert len(asked) == 9
    assert "OSRM" in capsys.readouterr().err
    distances, durations = legs.matrices()
    for first in range(0, 251, 39):
        rows = range(first, min(first + 39, 251))
        options = f"annotations=duration,distance&sources={';'.join(map(str, rows))}"
        reply = ask(osrm_url, "table", legs.sites, options)
        for key, table in (("distances", distances), ("durations", durations * 60)):
            expected = np.nan_to_num(np.array(reply[key], dtype=float), nan=np.inf)
            np.testing.assert_allclose(table[rows], expected.clip(0))


def test_tiles_shrink_until_the_server_takes_them(osrm_url, asked):
    problem = helsinki(120, OSRM(osrm_url, table_size=500))
    expected = legs_of(helsinki(120, OSRM(osrm_url))).matrices()
    asked.clear()
    np.testing.assert_array_equal(legs_of(problem).matrices(), expected)
    assert asked[0] == ("table", 242)


def test_an_edit_asks_only_for_the_new_place(osrm_url, asked):
    problem = helsinki(20, OSRM(osrm_url))
    legs_of(problem)
    problem.add_linehaul("new", lat=60.17, lon=24.94).add_linehaul("twin", lat=60.17, lon=24.94)
    tables = legs_of(problem).matrices()
    assert [points for _, points in asked] == [42, 2, 22, 22]
    np.testing.assert_array_equal(tables, legs_of(problem.set_travel(OSRM(osrm_url))).matrices())


def test_exports_follow_the_streets(osrm_url):
    problem = helsinki(110, OSRM(osrm_url))
    stops = [id for id in range(1, 111) if legs_of(problem).leg(110, id - 1)[0] < math.inf]
    stops = [id for id in stops if legs_of(problem).leg(id - 1, 110)[0] < math.inf]
    plan = Solution.from_routes(problem, [stops])
    legs, sites = legs_of(problem), [110, *(id - 1 for id in stops), 110]
    legs.prepare_waypoints(sites)
    lines = [legs.waypoints(*leg) for leg in pairwise(sites)]
    driven = sum(Geod(ellps="WGS84").line_length(*zip(*line, strict=True)) for line in lines)
    assert driven == pytest.approx(plan.distance, rel=0.01)
    drawn = json.loads(plan.to_geojson())["features"][0]["geometry"]["coordinates"]
    assert len(drawn) > 10 * len(stops)


def test_a_saved_or_pickled_problem_needs_no_server(osrm_url, asked):
    problem = helsinki(5, OSRM(osrm_url), "hours")
    plan, text = Solution.from_routes(problem, [[1, 2, 3, 4, 5]]), problem.to_json()
    assert "127.0.0.1" not in text
    saved, pickled = read_problem(io.StringIO(text)), pickle.loads(pickle.dumps(problem))
    for copy in (saved, pickled):
        assert Solution.from_routes(copy, [[1, 2, 3, 4, 5]]).routes == plan.routes
    assert Solution.from_routes(saved, [[1]]).to_geojson()
    assert len(asked) == 1


def test_the_servers_saved_reply_gives_the_same_legs(osrm_url):
    problem = helsinki(30, OSRM(osrm_url))
    sites, expected = problem.depots + problem.stops, legs_of(problem).matrices()
    reply = ask(osrm_url, "table", sites, "annotations=duration,distance")
    np.testing.assert_array_equal(legs_of(helsinki(30, read_matrix(reply))).matrices(), expected)
    reply = ask(osrm_url, "table", [*sites[:-2], sites[-1], sites[-2]], "annotations=duration")
    with pytest.raises(ModelError, match=r"stop 29 is .* m from the place of row 30.*place: 30"):
        legs_of(helsinki(30, read_matrix(reply)))


@pytest.mark.parametrize(
    ("place", "hint"), [((24.94, 60.17), "look swapped"), ((60.3, 24.94), "check its lat")]
)
def test_a_far_off_point_is_named(osrm_url, place, hint):
    problem = helsinki(3, OSRM(osrm_url)).add_linehaul("lost", lat=place[0], lon=place[1])
    with pytest.raises(ModelError, match=rf"stop 'lost' is .* m from the nearest road.*{hint}"):
        legs_of(problem)
    assert legs_of(problem.set_travel(OSRM(osrm_url, max_snap_distance=math.inf)))


def test_an_error_code_is_named(osrm_url):
    with pytest.raises(ModelError, match=r"the code 'Invalid\w+'"):
        legs_of(helsinki(1, OSRM(f"{osrm_url}/table/v1/driving")))


def test_a_dead_server_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ModelError, match=rf"3 tries.*{url} cannot be reached.*refused"):
            legs_of(helsinki(1, OSRM(f"{url}?key=secret")))
        deaf.listen()
        with pytest.raises(ModelError, match=r"timed out after 0\.02 s"):
            legs_of(helsinki(1, OSRM(url, timeout=0.02)))


@pytest.fixture
def scripted():
    """Starts a server that gives these answers in turn, and then the last one for ever."""
    servers = []

    def start(*answers):
        paths = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                status, body, headers = answers[min(len(paths), len(answers) - 1)]
                paths.append(self.path)
                self.send_response_only(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever, args=[0.01]).start()
        return f"http://127.0.0.1:{servers[-1].server_port}", paths

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


TABLE = {"code": "Ok", "durations": [[0, 60], [70, 0]], "distances": [[0, 500], [600, 0]]}


def test_a_passing_fault_is_tried_again(scripted):
    cut_off = (200, "{", {"Content-Length": "99"})
    url, paths = scripted((429, "", {"Retry-After": "0"}), cut_off, (200, TABLE, {}))
    plan = Solution.from_routes(helsinki(1, OSRM(f"{url}/osrm/?key=1", profile="bike")), [[1]])
    assert (plan.distance, plan.duration, len(paths)) == (1100, 130, 3)
    assert paths[0].startswith("/osrm/table/v1/bike/24.9")
    assert paths[0].endswith("&key=1")


@pytest.mark.parametrize(
    ("status", "body", "words", "requests"),
    [
        (503, "", "after 3 tries.*HTTP status 503", 3),
        (400, {"code": "NoSegment", "message": "no street"}, "'NoSegment' .'no street'", 1),
        (400, {"code": "TooBig"}, "TooBig", 2),
        (404, "<html>", "status 404 and '<html>', which is no reply of OSRM", 1),
        (200, TABLE | {"distances": None}, "no 'distances'", 1),
        (200, TABLE | {"durations": [[0]]}, "not the table that was asked for", 1),
    ],
)
def test_a_lasting_fault_is_named(scripted, status, body, words, requests):
    url, paths = scripted((status, body, {}))
    with pytest.raises(ModelError, match=words):
        legs_of(helsinki(1, OSRM(url)))
    assert len(paths) == requests


def test_no_other_server_is_contacted(scripted, monkeypatch):
    other, visits = scripted((200, TABLE, {}))
    monkeypatch.setenv("http_proxy", other)
    monkeypatch.setenv("no_proxy", "")
    url, _ = scripted((302, "", {"Location": other}))
    with pytest.raises(ModelError, match=f"redirects to '{other}'"):
        legs_of(helsinki(1, OSRM(url)))
    assert visits == []


def test_an_export_outlives_the_server(scripted):
    url, paths = scripted((200, TABLE, {}), (503, "", {}))
    plan = Solution.from_routes(helsinki(1, OSRM(url)), [[1]])
    with pytest.warns(InputWarning, match="drawn straight.*503"):
        line = json.loads(plan.to_geojson())["features"][0]["geometry"]["coordinates"]
    assert (len(line), len(paths)) == (3, 4)


@pytest.mark.parametrize("url", ["localhost:5000", "", None, "http://", "http://127.0.0.1:x"])
def test_what_is_no_address_is_refused_at_once(url):
    with pytest.raises(ModelError, match="give your server's address"):
        OSRM(url)


def test_what_the_problem_lacks_is_named_before_any_request(scripted):
    url, paths = scripted((200, TABLE, {}))
    with pytest.raises(ModelError, match="no time unit"):
        legs_of(helsinki(1, OSRM(url), None))
    with pytest.raises(ModelError, match="stop 'flat' has no lat and lon"):
        legs_of(helsinki(1, OSRM(url)).add_linehaul("flat", x=1, y=2))
    assert paths == []
