"""VRPLIB problems, in the dialects of CVRPLIB, LKH-3 and PyVRP. Ids are the node numbers."""

from typing import Any, Final

from vrpbtw.model.errors import FormatError
from vrpbtw.model.limits import MAX_SITES
from vrpbtw.model.problem import Problem, Settings
from vrpbtw.model.travel.base import Travel
from vrpbtw.model.travel.euclidean import Euclidean, Rounding, rounded
from vrpbtw.model.travel.matrix import Matrix
from vrpbtw.readers.options import BenchmarkOptions
from vrpbtw.readers.vrplib_fleet import FLEET_NAMES, read_fleet
from vrpbtw.readers.vrplib_matrix import read_matrix
from vrpbtw.readers.vrplib_syntax import CUT_OFF, Document

_KNOWN: Final = (
    *("NAME", "TYPE", "DIMENSION", "SERVICE_TIME", "SCALE", "NODE_COORD_TYPE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
    *("DEMAND_SECTION", "BACKHAUL_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    *("PRIZE_SECTION", "DEPOT_SECTION", *FLEET_NAMES),
)
_TYPES: Final = (
    *("CVRP", "ACVRP", "DCVRP", "VRP", "OVRP", "VRPTW", "CVRPTW", "VRPB", "VRPBTW"),
    *("HFVRP", "HVRP", "MDVRP", "MDVRPTW", "SDVRP", "SDVRPTW", "PCVRP", "PCVRPTW"),
)
_ROUNDING_OF: Final[dict[str, Rounding]] = {"EUC_2D": "nearest", "EXACT_2D": "none"}


def read_vrplib(
    text: str, source: str, options: BenchmarkOptions, ignored: frozenset[str]
) -> Problem:
    document = Document(text, source, _KNOWN, ignored)
    size = _dimension(document)
    kind = document.word("TYPE", _TYPES, "CVRP")
    travel = _travel(document, size, options.rounding)
    for section in ("DEMAND_SECTION", "DEPOT_SECTION")[: 1 if document.has_end else 2]:
        document.require(section)
    if kind in ("VRPB", "VRPBTW") and "BACKHAUL_SECTION" not in {name.upper() for name in ignored}:
        document.require("BACKHAUL_SECTION")
    depots = (
        _node_list(document, "DEPOT_SECTION", size) if "DEPOT_SECTION" in document.sections else [1]
    )
    nodes = _node_arguments(document, size)
    backhauls = _backhauls(document, nodes)
    has_service = any(arguments.get("service") for arguments in nodes.values())
    fleet = read_fleet(document, depots, has_service)

    settings: Settings = {
        "name": document.keys["NAME"][1] if "NAME" in document.keys else "",
        "backhaul_only_routes": not backhauls or "TIME_WINDOW_SECTION" in document.sections,
        **options.settings,
    }
    problem = Problem(**settings).set_travel(travel)
    for node in depots:
        arguments = nodes.pop(node)
        own_service = "SERVICE_TIME_SECTION" in document.sections and arguments["service"]
        if arguments["demand"] or own_service or node in backhauls:
            raise FormatError(f"{source}: depot {node} has a demand or a service time; set it to 0")
        problem.add_depot(node, **{k: arguments[k] for k in ("x", "y", "window") if k in arguments})
    for node in list(nodes)[: options.customer_count(len(nodes), source)]:
        if fleet[0].clients is not None:
            nodes[node]["vehicles"] = [
                arguments["name"] for arguments, clients in fleet if node in (clients or ())
            ]
        (problem.add_backhaul if node in backhauls else problem.add_linehaul)(node, **nodes[node])
    for arguments, _ in fleet:
        count = None if options.unlimited_fleet else arguments["count"]
        problem.add_vehicles(**{**arguments, "count": count}, open_route=kind == "OVRP")
    return problem


def _dimension(document: Document) -> int:
    document.require("DIMENSION")
    size = document.whole("DIMENSION") or 0
    if not 1 <= size <= MAX_SITES:
        raise document.keys["DIMENSION"][0].fail(
            f"DIMENSION is {size:,}; give the number of nodes, from 1 to the limit of {MAX_SITES:,}"
        )
    return size


def _travel(document: Document, size: int, rounding: Rounding | None) -> Travel:
    default = "EXPLICIT" if "EDGE_WEIGHT_SECTION" in document.sections else "EUC_2D"
    weights = document.word("EDGE_WEIGHT_TYPE", [*_ROUNDING_OF, "EXPLICIT"], default)
    if weights == "EXPLICIT":
        return Matrix(range(1, size + 1), rounded(read_matrix(document, size), rounding or "none"))
    if default == "EXPLICIT":
        raise document.sections["EDGE_WEIGHT_SECTION"][0].fail(
            f"these weights contradict EDGE_WEIGHT_TYPE {weights}; make that EXPLICIT"
        )
    document.require("NODE_COORD_SECTION")
    return Euclidean(rounding=rounding or _ROUNDING_OF[weights])


def _node_list(document: Document, section: str, size: int) -> list[int]:
    numbers, is_closed = document.numbers(section)
    heading = document.sections[section][0]
    is_last = section == list(document.sections)[-1]
    if is_last and not (is_closed or document.has_end):
        raise heading.fail(f"{section} ends with neither -1 nor EOF; {CUT_OFF}")
    if not numbers and section == "DEPOT_SECTION":
        raise heading.fail("DEPOT_SECTION is empty; list the depot's node")
    nodes: dict[int, None] = {}
    for line, node in numbers:
        if not 1 <= node <= size or node in nodes:
            raise line.fail(f"{section} lists {node}; list nodes from 1 to {size}, each once")
        nodes[node] = None
    return list(nodes)


def _node_arguments(document: Document, size: int) -> dict[int, dict[str, Any]]:
    service = document.real("SERVICE_TIME") or 0.0
    nodes: dict[int, dict[str, Any]] = {node: {"service": service} for node in range(1, size + 1)}
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        for node, (x, y) in document.rows(section, size, 2).items():
            nodes[node].update(x=x, y=y)
    for node, window in document.rows("TIME_WINDOW_SECTION", size, 2).items():
        nodes[node]["window"] = window
    for section, name in (
        ("DEMAND_SECTION", "demand"),
        ("SERVICE_TIME_SECTION", "service"),
        ("PRIZE_SECTION", "penalty"),
    ):
        for node, (value,) in document.rows(section, size, 1).items():
            # As in PyVRP, whose dialect this is, a node without a prize is required.
            nodes[node][name] = (value or None) if name == "penalty" else value
    return nodes


def _backhauls(document: Document, nodes: dict[int, dict[str, Any]]) -> set[int]:
    """LKH-3 lists the backhauls' nodes up to -1; PyVRP gives every node an amount."""
    if "BACKHAUL_SECTION" not in document.sections:
        return set()
    heading, lines = document.sections["BACKHAUL_SECTION"]
    is_list = lines and lines[-1].text.split()[-1] == "-1"
    if is_list and sum(len(line.text.split()) for line in lines) <= len(nodes) + 1:
        return set(_node_list(document, "BACKHAUL_SECTION", len(nodes)))
    amounts = document.rows("BACKHAUL_SECTION", len(nodes), 1)
    backhauls = {node for node, (amount,) in amounts.items() if amount}
    for node in backhauls:
        if nodes[node]["demand"]:
            raise heading.fail(
                f"node {node} has both a demand and a backhaul amount; split it into two nodes"
            )
        nodes[node]["demand"] = amounts[node][0]
    return backhauls
