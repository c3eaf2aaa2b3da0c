from itertools import combinations

import pytest

from tests.export.plans import town_plan
from tests.problems import street_grid
from vrpbtw import Problem, RoadNetwork, Solution


@pytest.fixture
def path(tmp_path):
    return tmp_path / "picture.png"


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_the_legend_names_the_chosen_routes(path):
    ax = town_plan().plot(path, routes=["2"])
    assert texts(ax.get_legend().texts) == ["route 2: van, 30.0 km", "linehaul", "depot"]
    assert texts(ax.texts) == ["Depot", "1. Kiosk"]
    assert "1 of 2 routes" in ax.get_title()


def test_labels_do_not_collide(path):
    problem = Problem().add_depot("hub", x=0, y=0).add_vehicles("van")
    ids = [f"a long name {number}" for number in range(24)]
    for number, id in enumerate(ids):
        problem.add_linehaul(id, x=30 + number % 6 * 2, y=30 + number // 6)
    ax = Solution.from_routes(problem, [ids]).plot(path)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 12
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_streets_lie_under_the_routes(path):
    problem = Problem().add_depot(0, node=(0, 0)).add_linehaul(1, node=(2, 2)).add_vehicles("van")
    ax = Solution.from_routes(problem.set_travel(RoadNetwork(street_grid())), [[1]]).plot(path)
    lowest = min(ax.collections + ax.lines, key=lambda artist: artist.zorder)
    assert len(lowest.get_segments()) == 12


def test_the_schedule_names_each_stop_where_its_service_ends(path):
    ax = town_plan().plot_schedule(path, routes=1)
    assert [(text.get_text(), text.xy[0]) for text in ax.texts] == [
        ("Café Säde", 490),
        ("Hotel Meri", pytest.approx(510.54)),
        ("Dairy", pytest.approx(530)),
    ]
    assert texts(ax.get_yticklabels()) == ["1 (truck, D1)"]
    assert "08:30" in texts(ax.get_xticklabels())


@pytest.mark.parametrize("picture", ["plot", "plot_schedule"])
def test_a_plan_with_no_routes_is_drawn(picture, path):
    assert "0 routes" in getattr(town_plan([]), picture)(path).get_title()
