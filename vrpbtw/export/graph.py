"""A plan as a networkx graph."""

from __future__ import annotations

from itertools import pairwise

from vrpbtw.basics import lazy_types
from vrpbtw.basics.checks import Id
from vrpbtw.export.columns import Record
from vrpbtw.export.layout import known_positions
from vrpbtw.export.listings import site_records
from vrpbtw.model.routes import Reload, Rest, Route, calls_in_order, route_ids, timeline
from vrpbtw.model.travel.traffic import TrafficLegs
from vrpbtw.plan.outcome import Outcome


def plan_graph(outcome: Outcome) -> lazy_types.MultiDiGraph:
    import networkx as nx

    snapshot = outcome.snapshot
    positions, is_geographic = known_positions(snapshot)
    graph: nx.MultiDiGraph[Id] = nx.MultiDiGraph(name=snapshot.statement.name, cost=outcome.cost)
    for record in site_records(outcome):
        id = record.pop("stop")
        record.update(
            zip(("lon", "lat") if is_geographic else "xy", positions.get(id, ()), strict=False)
        )
        # GraphML cannot hold None.
        filled = {name: value for name, value in record.items() if value is not None}
        graph.add_nodes_from([(id, filled)])
    for route in outcome.routes:
        legs = snapshot.vehicles[route.vehicle].legs
        of_rules = _rules_by_leg(route, has_past=snapshot.now is not None)
        driven = [0.0, *(call.driving for call in calls_in_order(route)), route.driving]
        first = int(route.start_depot is None)  # No leg leads to an open start.
        for at, (here, there) in enumerate(pairwise(route_ids(route)), first):
            distance, duration = legs.leg(snapshot.site_of[here], snapshot.site_of[there])
            if isinstance(legs, TrafficLegs):
                duration = driven[at + 1] - driven[at]
            graph.add_edge(
                here,
                there,
                route=route.name,
                vehicle=route.vehicle,
                distance=distance,
                duration=duration,
                **of_rules[at],
            )
    return graph


def _rules_by_leg(route: Route, *, has_past: bool) -> list[Record]:
    """Each leg's trip, the breaks taken on it, and the state of the call that it leads to."""
    legs: list[Record] = []
    trip, rest = 1, 0.0
    for event in (*timeline(route), route):
        if isinstance(event, Rest):
            rest += event.duration
            continue
        leg: Record = {"trip": trip} if route.reloads else {}
        if route.breaks:
            leg["break_time"] = rest
        if has_past:
            is_ahead = event is route and route.state != "done"
            leg["state"] = "planned" if is_ahead else event.state
        legs.append(leg)
        trip, rest = trip + isinstance(event, Reload), 0.0
    return legs
