"""An OSRM server that is busy, strict, talkative or wrong."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, quote, urlsplit

import numpy as np
import pytest

from vrpbtw import OSRM, InputWarning, ModelError, Problem, VrpbtwError, read_matrix, validate
from vrpbtw.cli import main
from vrpbtw.problem import snapshot_of

pytestmark = pytest.mark.filterwarnings("error")
HANG_UP = None, "", {}


def street(count, travel, step=1e-3):
    problem = Problem(time_unit="seconds").add_vehicles("van")
    for id in range(count):
        (problem.add_linehaul if id else problem.add_depot)(id, lon=-120 + id * step, lat=-37.5)
    return problem.set_travel(travel)


def table_for(path):
    """A leg is 100 for each thousandth of a degree eastward, and 200 westward."""
    url = urlsplit(path)
    places = np.array([float(place.split(",")[0]) for place in url.path.split("/")[-1].split(";")])
    rows, columns = (
        places[[int(index) for index in parse_qs(url.query)[key][0].split(";")]]
        for key in ("sources", "destinations")
    )
    east = np.round((columns - rows[:, None]) * 1e5)
    cells = np.where(east < 0, -2 * east, east)
    return {"code": "Ok", "durations": cells.tolist(), "distances": cells.tolist()}


def assert_whole(problem):
    legs = snapshot_of(problem).vehicles["van"].legs
    ids = np.array([site.id for site in legs.sites])
    east = (ids - ids[:, None]) * 100
    np.testing.assert_array_equal(legs.matrices()[1], np.where(east < 0, -2 * east, east))


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(time, "sleep", (taken := []).append)
    return taken


@pytest.fixture
def server(pauses):
    """Its `fault` gives the status, body and headers for a path, or None for the true table."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            fault = mock.fault(self.path)
            (mock.refused if fault else mock.served).append(self.path)
            status, body, headers = fault or (200, table_for(self.path), {})
            if status:
                self.send_response_only(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.url, mock.served, mock.refused = f"http://127.0.0.1:{mock.server_port}", [], []
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield mock
        mock.shutdown()


@pytest.mark.parametrize("size", [100, 300])
def test_no_request_is_too_long_for_a_server_of_that_table_size(server, size):
    server.fault = lambda path: HANG_UP if len(path) > 48 * size + 924 else None
    assert_whole(street(size, OSRM(server.url, table_size=size)))
    assert server.refused == []


@pytest.mark.parametrize("refusal", [HANG_UP, (413, "", {}), (431, "", {})])
def test_tiles_shrink_to_a_lower_limit(server, refusal):
    server.fault = lambda path: refusal if len(path) > 2000 else None
    assert_whole(street(70, OSRM(server.url)))


def test_a_server_that_always_hangs_up_is_given_up(server):
    server.fault = lambda path: HANG_UP
    with pytest.raises(ModelError, match=r"3 tries.*cannot be reached"):
        snapshot_of(street(70, OSRM(server.url)))
    assert len(server.refused) == 9


@pytest.mark.parametrize(
    ("wanted", "pause"),
    [("45", 45), ("1.5", 1.5), ("Sun, 01 Mar 2026 10:00:30 GMT", 30), ("soon", 0.5), ("-3", 0.5)],
)
def test_retry_after_is_waited_for(server, pauses, wanted, pause):
    headers = {"Retry-After": wanted, "Date": "Sun, 01 Mar 2026 10:00:00 GMT"}
    server.fault = lambda path: None if server.refused else (503, "", headers)
    assert_whole(street(2, OSRM(server.url)))
    assert pauses == [pause]


def test_a_long_retry_after_is_told_and_not_cut_short(server, pauses):
    server.fault = lambda path: (429, "", {"Retry-After": "3600"})
    with pytest.raises(ModelError, match="a pause of 3,600 s"):
        snapshot_of(street(2, OSRM(server.url)))
    assert (pauses, len(server.refused)) == ([], 1)


@pytest.mark.parametrize("fault", [(429, "", {}), HANG_UP, (200, {"code": "Ok"}, {})])
@pytest.mark.parametrize(("count", "tiles"), [(10, 25), (12, 36)])
def test_tiles_outlast_a_failure_and_an_edit(server, fault, count, tiles):
    server.fault = lambda path: fault if len(server.served) == 17 else None
    travel = OSRM(server.url, table_size=2)
    with pytest.raises(ModelError):
        snapshot_of(street(10, travel))
    server.fault = lambda path: None
    assert_whole(street(count, travel))
    assert len(server.served) == tiles


def with_cell(server, **cells):
    def fault(path):
        reply = table_for(path)
        for key, value in cells.items():
            reply[key][0][1] = value
        return 200, reply, {}

    server.fault = fault


@pytest.mark.parametrize("metres", [-42.5, -1, -0.3])
def test_a_negative_distance_becomes_the_straight_line(server, metres):
    with_cell(server, distances=metres)
    with pytest.warns(InputWarning, match=f"{metres} m and 200 s, from stop 1 to depot 0"):
        report = validate(street(2, OSRM(server.url)), [[1]])
    assert (report.distance, report.duration) == (pytest.approx(88.2 + 100, abs=0.1), 300)


def test_a_negative_time_is_rounding_between_neighbours_and_an_error_elsewhere(server):
    with_cell(server, durations=-1, distances=-0.2)
    assert validate(street(2, OSRM(server.url), step=1e-4), [[1]]).duration == 10
    travel = OSRM(server.url)
    with pytest.raises(ModelError, match="-1 s, from stop 1 to depot 0"):
        snapshot_of(street(2, travel))
    with_cell(server)
    assert_whole(street(2, travel))


def test_minus_one_in_a_saved_reply_is_not_a_free_leg():
    with pytest.raises(VrpbtwError, match="-1"):
        read_matrix({"code": "Ok", "durations": [[0, -1], [60, 0]]})


@pytest.mark.parametrize("tail", ["?key=s3cr/3t+XYZ", "/s3cr3tXYZ", "?a=b&s3cr3tXYZ#XYZ"])
@pytest.mark.parametrize(
    "answer",
    [
        lambda path: (403, f"No: {path[:16]} {path[-24:]}", {}),
        lambda path: (403, {"error": quote(path[-24:], safe="")}, {}),
        lambda path: (400, {"code": "InvalidKey", "message": path[:16] + path[-24:]}, {}),
        lambda path: (302, "", {"Location": f"https://me:XYZ@example.invalid{path}"}),
        lambda path: (500, "", {}),
    ],
)
def test_no_message_holds_the_key(server, tail, answer):
    server.fault, travel = answer, OSRM(server.url + tail)
    with pytest.raises(ModelError, match=server.url) as caught:
        snapshot_of(street(2, travel))
    assert "XYZ" not in f"{caught.value} {travel!r} {travel._described()}"


@pytest.mark.parametrize(
    "url", ["host/?key=XYZ", "me:XYZ@host", "http://me:XYZ@host", "http://host/?key= XYZ", b"XYZ"]
)
def test_a_mistyped_address_does_not_show_its_key(url):
    with pytest.raises(ModelError) as caught:
        OSRM(url)
    assert "XYZ" not in str(caught.value)


def test_a_needless_flag_does_not_show_the_key(server, tmp_path, capsys):
    (path := tmp_path / "stops.csv").write_text("id,lat,lon\ndepot,1,1\na,1,1.1\n")
    with pytest.raises(SystemExit):
        main(["solve", str(path), "--osrm", f"{server.url}?key=XYZ", "--detour", "2"])
    assert f"apply to the travel of the OSRM server at {server.url};" in capsys.readouterr().err
