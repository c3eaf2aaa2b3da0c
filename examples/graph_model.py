"""A graph whose nodes carry the model."""

import networkx as nx

from vrpbtw import EABCASolver, Problem

graph = nx.Graph()
graph.add_node("hub", kind="depot")
graph.add_node("shop", kind="linehaul", demand=4, window=(0, 30), service=5)
graph.add_node("bins", kind="backhaul", demand=6)
graph.add_weighted_edges_from([("hub", "fork", 3), ("fork", "shop", 4), ("fork", "bins", 2)])

problem = Problem.from_graph(graph).add_vehicles("van", capacity=10)
assert EABCASolver().solve(problem).distance == 18
