"""Plans whose times can be worked out by hand: a kilometre takes a minute."""

from vrpbtw import Matrix, Problem, Solution

HOSTILE = "<b>x</b></script><img src=x onerror=alert(1)>`${1}`{{7*7}}\\\"'&amp;"
KILOMETRES = {"Depot": 0, "SO-1": 10, "SO-2": 20.54, "Dairy": 30, "Kiosk": -15, "Farm": -40}
ROUTES = [("truck", ["SO-1", "SO-2", "Dairy"]), ("van", ["Kiosk"])]


def along_a_road(kilometres):
    table = [[abs(a - b) for b in kilometres.values()] for a in kilometres.values()]
    return Matrix(list(kilometres), table, table, duration_unit="minutes", distance_unit="km")


def town(*, name="Monday", cafe="Café Säde", axes=("lon", "lat"), **settings):
    """The truck leaves at 07:50 and is back at 09:20. The van is out from 08:45 to 09:25."""

    def at(id):
        place = (24.9 + KILOMETRES[id] / 55, 60.1 + len(id) / 30)
        return dict(zip(axes, place, strict=False))

    problem = Problem(name, time_unit="minutes", **settings).set_travel(along_a_road(KILOMETRES))
    problem.add_depot("Depot", **at("Depot"), window=("07:00", "18:00"), info={"Gate": "B"})
    for id, crates, window, info in (
        ("SO-1", 12, ("08:00", "09:00"), {"Customer": cafe, "Phone": "+358 (0)9 555 0101"}),
        ("SO-2", 8, None, {"Customer": "Hotel Meri", "Address": "2 Pier Road", "Route": 7}),
        ("Kiosk", 5, ("09:00", "10:00"), None),
        ("Farm", 2, None, None),
    ):
        demand = {"crates": crates}
        problem.add_linehaul(id, **at(id), demand=demand, window=window, service=10, info=info)
    problem.add_backhaul("Dairy", **at("Dairy"), demand={"crates": 9}, service=10)
    problem.add_vehicles("truck", capacity={"crates": 25}, info={"Driver": "D1"})
    return problem.add_vehicles("van", capacity={"crates": 10})


def town_plan(routes=ROUTES, **settings):
    return Solution.from_routes(town(**settings), routes)
