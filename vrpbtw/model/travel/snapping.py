"""Finding each site's node in a road graph."""

from collections.abc import Hashable, Sequence
from typing import Any, Final

import numpy as np

from vrpbtw.basics.amounts import format_number
from vrpbtw.basics.errors import ModelError, listed, shown
from vrpbtw.model.sites import Site
from vrpbtw.model.travel.base import Floats
from vrpbtw.model.travel.great_circle import metres_of, on_unit_sphere
from vrpbtw.model.travel.road_graph import RoadGraph

DEFAULT_REACH_METRES: Final = 1000.0


def nodes_of(
    sites: Sequence[Site], graph: RoadGraph, roads: Any, in_degrees: bool, reach: float | None
) -> list[int]:
    """`roads` is the graph as a sparse matrix; `reach` is how far a site may lie from its node."""
    index_of = {node: index for index, node in enumerate(graph.nodes)}
    loose = [site for site in sites if site.node is None]
    snapped = iter(_snap(loose, graph, roads, in_degrees, reach) if loose else ())
    return [next(snapped) if site.node is None else _look_up(site, index_of) for site in sites]


def _look_up(site: Site, index_of: dict[Hashable, int]) -> int:
    # GraphML turns numbered nodes into text, and a table's cells are text.
    text = str(site.node)
    for key in (site.node, text, int(text) if text.isdecimal() and len(text) < 30 else text):
        if key in index_of:
            return index_of[key]
    raise ModelError(
        f"{site}: node {shown(site.node)} is not in the graph; give one of its nodes, such as "
        f"{listed(index_of, most=3)}, or coordinates"
    )


def _snap(
    sites: list[Site], graph: RoadGraph, roads: Any, in_degrees: bool, reach: float | None
) -> list[int]:
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # A one-way dead end may be the nearest node, but no vehicle could both reach and leave it.
    _, components = connected_components(roads, connection="strong")
    is_located = ~np.isnan(graph.points[:, 0])
    usable = np.flatnonzero((components == np.bincount(components).argmax()) & is_located)
    points = np.array([_coordinates(site, in_degrees) for site in sites])
    if not len(usable):
        raise ModelError(
            f"{sites[0]} is given by coordinates, but the graph's nodes have none; "
            "give the nodes x and y, or give the stop node="
        )
    tree = KDTree(on_unit_sphere(graph.points[usable]) if in_degrees else graph.points[usable])

    def nearest(places: Floats) -> tuple[Floats, list[int]]:
        gaps, found = tree.query(on_unit_sphere(places) if in_degrees else places)
        if in_degrees:
            gaps = metres_of(np.asarray(gaps))
        return np.asarray(gaps), np.atleast_1d(usable[found]).tolist()

    if reach is None and in_degrees:
        reach = max(DEFAULT_REACH_METRES, float(graph.distances.max(initial=0)) / 2)
    elif reach is None:
        reach = float(np.hypot(*np.ptp(graph.points[usable], axis=0))) / 2
    gaps, nodes = nearest(points)
    if too_far := np.flatnonzero(gaps > reach).tolist():
        looks_swapped = nearest(points[too_far[:1], ::-1])[0][0] <= reach
        culprits = [sites[index] for index in too_far]
        raise too_far_error(culprits, gaps[too_far[0]], reach, in_degrees, looks_swapped)
    return nodes


def too_far_error(
    sites: Sequence[Site], gap: float, reach: float, in_metres: bool, looks_swapped: bool
) -> ModelError:
    """`gap` and `looks_swapped` are about the first of the sites."""
    names = "lat and lon" if sites[0].lat is not None else "x and y"
    remedy = f"its {names} look swapped" if looks_swapped else f"check its {names}"
    others = f". Also too far: {listed(site.id for site in sites[1:])}" if sites[1:] else ""
    unit = " m" if in_metres else ""
    return ModelError(
        f"{sites[0]} is {format_number(gap)}{unit} from the nearest road, over the limit of "
        f"{format_number(reach)}{unit}; {remedy}, or else use a larger map or raise "
        f"max_snap_distance{others}"
    )


def _coordinates(site: Site, in_degrees: bool) -> tuple[float, float]:
    if site.lon is not None and site.lat is not None:
        if not in_degrees:
            raise ModelError(
                f"{site} has lat and lon, but the graph's coordinates are not degrees; "
                "use the unprojected graph, or give the stop x and y, or node="
            )
        return site.lon, site.lat
    if site.x is None or site.y is None:
        raise ModelError(f"{site} has no place on the road network; give node=, or coordinates")
    return site.x, site.y
