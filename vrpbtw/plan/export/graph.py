"""A plan as a networkx graph."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from vrpbtw.model.checks import Id
from vrpbtw.plan.export.layout import known_positions
from vrpbtw.plan.export.rows import Record, Rows
from vrpbtw.plan.outcome import Outcome
from vrpbtw.plan.route import route_ids

if TYPE_CHECKING:
    import networkx as nx


def plan_graph(outcome: Outcome) -> nx.MultiDiGraph[Any]:
    import networkx as nx

    snapshot, rows = outcome.snapshot, Rows(outcome)
    positions, is_geographic = known_positions(snapshot)
    graph: nx.MultiDiGraph[Id] = nx.MultiDiGraph(name=snapshot.statement.name, cost=outcome.cost)

    def add(record: Record) -> None:
        id = record.pop("stop")
        record.update(
            zip(("lon", "lat") if is_geographic else "xy", positions.get(id, ()), strict=False)
        )
        # GraphML cannot hold None.
        graph.add_node(id, **{name: value for name, value in record.items() if value is not None})

    for depot in snapshot.statement.depots:
        add({"stop": depot.id, "kind": "depot"})
    for records, is_served in ((rows.visits(), True), (rows.unserved(), False)):
        for record in records:
            add({**record, "served": is_served})
    for route in outcome.routes:
        legs = snapshot.vehicles[route.vehicle].legs
        for here, there in pairwise(route_ids(route)):
            distance, duration = legs.leg(snapshot.site_of[here], snapshot.site_of[there])
            graph.add_edge(
                here,
                there,
                route=route.name,
                vehicle=route.vehicle,
                distance=distance,
                duration=duration,
            )
    return graph
