"""Routing on a street graph with the attributes that OSMnx gives one."""

import networkx as nx

from vrpbtw import EABCASolver, Problem, RoadNetwork

streets = nx.DiGraph(nx.grid_2d_graph(12, 12), crs="epsg:4326")
for (column, row), node in streets.nodes(data=True):
    node.update(x=24.92 + 0.004 * column, y=60.16 + 0.002 * row)
for (_, row), _, edge in streets.edges(data=True):
    edge.update(length=222, travel_time=16 if row == 6 else 40)  # metres, seconds
streets.remove_edges_from(((column + 1, 3), (column, 3)) for column in range(11))  # one-way

problem = (
    Problem("old town", time_unit="minutes")
    .set_travel(RoadNetwork(streets, duration_unit="seconds"))
    .add_depot("garage", node=(0, 6), window=("07:00", "12:00"))
    .add_vehicles("van", count=2, capacity=60)
    .add_linehaul("florist", lat=60.1661, lon=24.9523, demand=25, window=("08:00", "08:30"))
    .add_linehaul("hotel", lat=60.1799, lon=24.9601, demand=30, service=10)
    .add_backhaul("laundry", lat=60.1778, lon=24.9282, demand=50, service=5)
)
solution = EABCASolver().solve(problem)
print(solution)
assert solution.validate().ok
solution.to_geojson("streets.geojson")  # the lines follow the streets
