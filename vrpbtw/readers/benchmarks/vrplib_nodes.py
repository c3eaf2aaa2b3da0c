"""The depots and stops of a VRPLIB file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Final

from vrpbtw.basics.errors import FormatError
from vrpbtw.readers.benchmarks.loads import as_load, paired_stops
from vrpbtw.readers.benchmarks.vrplib_syntax import Document

_BOTH_WAYS: Final = "PICKUP_AND_DELIVERY_SECTION"
GROUPS: Final = "MUTUALLY_EXCLUSIVE_GROUP_SECTION"
NODE_NAMES: Final = (
    GROUPS,
    *("DEPOT_SECTION", "DEMAND_SECTION", "BACKHAUL_SECTION", _BOTH_WAYS, "PRIZE_SECTION"),
    *("TIME_WINDOW_SECTION", "SERVICE_TIME", "SERVICE_TIME_SECTION", "RELEASE_TIME_SECTION"),
)
PAIRED_TYPES: Final = ("PDP", "PDPTW")


class Nodes:
    """Each node's arguments for the builder, by its number."""

    def __init__(self, document: Document, size: int, kind: str) -> None:
        self._document, self._size = document, size
        self.stops: dict[int, dict[str, Any]] = {node: {} for node in range(1, size + 1)}
        self.backhauls: set[int] = set()
        self.shipments: list[tuple[int, int]] = []
        self.go_both_ways = _BOTH_WAYS in document.sections
        self._read_terms()
        if self.go_both_ways:
            self._read_pickups_and_deliveries(kind)
        else:
            self._read_demands()
        listed = self._listed("DEPOT_SECTION") if "DEPOT_SECTION" in document.sections else [1]
        self.depots = {node: self._as_depot(node) for node in listed}
        for arguments in self.stops.values():
            arguments["service"] = arguments.get("service") or document.real("SERVICE_TIME") or 0.0
        for node in self.backhauls:
            if self.stops[node].pop("release", None):
                raise document.sections["RELEASE_TIME_SECTION"][0].fail(
                    f"node {node} has a release time, but nothing to be delivered; set it to 0"
                )

    def groups(self) -> Iterator[list[int]]:
        """A row is a group's number, and then the nodes of which one is to be served."""
        document = self._document
        heading, lines = document.sections.get(GROUPS, (None, []))
        if heading and document.may_be_cut_in(GROUPS):
            raise heading.fail(f"{GROUPS} is last, with no EOF; {document.remedy(GROUPS)}")
        for line in lines:
            nodes = [line.whole(token) for token in line.tokens]
            nodes = nodes[1 : -1 if nodes[-1] == -1 else None]
            if wrong := [node for node in nodes if node not in self.stops]:
                raise line.fail(f"{GROUPS} lists {wrong[0]}, which is no customer; mend it")
            if not nodes and line.tokens != ["-1"]:
                raise line.fail(f"a row of {GROUPS} has a number and then nodes; add them")
            yield from [nodes] if nodes else ()

    def _read_terms(self) -> None:
        document, size = self._document, self._size
        for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
            width = 3 if section == "NODE_COORD_SECTION" and document.is_3d else 2
            for node, (x, y, *_) in document.rows(section, size, width).items():
                self.stops[node].update(x=x, y=y)
        for node, window in document.rows("TIME_WINDOW_SECTION", size, 2).items():
            self.stops[node]["window"] = window
        for section, name in (
            ("SERVICE_TIME_SECTION", "service"),
            ("RELEASE_TIME_SECTION", "release"),
            # As in PyVRP, whose dialect this is, a node without a prize is required.
            ("PRIZE_SECTION", "penalty"),
        ):
            for node, (value,) in document.rows(section, size, 1).items():
                if value:
                    self.stops[node][name] = value

    def _read_demands(self) -> None:
        """LKH-3 lists the backhauls' nodes up to -1; PyVRP gives every node an amount."""
        document, size = self._document, self._size
        demands = document.amounts("DEMAND_SECTION", size)
        pickups: Mapping[int, Sequence[float]] = {}
        if "BACKHAUL_SECTION" in document.sections:
            tokens = [t for line in document.sections["BACKHAUL_SECTION"][1] for t in line.tokens]
            if tokens[-1:] == ["-1"] and len(tokens) <= size + 1:
                self.backhauls.update(self._listed("BACKHAUL_SECTION"))
            else:
                pickups = document.amounts("BACKHAUL_SECTION", size)
        for node in self.stops:
            self._set_amounts(node, demands.get(node, ()), pickups.get(node, ()))

    def _read_pickups_and_deliveries(self, kind: str) -> None:
        """The last two columns are amounts, or in the paired form the nodes of a shipment."""
        document = self._document
        heading = document.sections[_BOTH_WAYS][0]
        for rival in ("DEMAND", "BACKHAUL", "TIME_WINDOW", "SERVICE_TIME"):
            if f"{rival}_SECTION" in document.sections:
                raise heading.fail(f"it gives what {rival}_SECTION gives too; keep one of them")
        rows = document.rows(_BOTH_WAYS, self._size, 6)
        is_paired = kind in PAIRED_TYPES or any(row[0] < 0 for row in rows.values())
        for node, (demand, opens, closes, service, pickup, delivery) in rows.items():
            self.stops[node].update(window=(opens, closes), service=service)
            if is_paired:
                self._set_amounts(node, [max(-demand, 0)], [max(demand, 0)])
            else:
                self._set_amounts(node, [delivery], [pickup])
        if is_paired:
            with heading.blamed():
                self.shipments = paired_stops({n: (r[0], r[4], r[5]) for n, r in rows.items()})
            self.backhauls.update(pickup for pickup, _ in self.shipments)

    def _set_amounts(self, node: int, delivery: Sequence[float], pickup: Sequence[float]) -> None:
        if any(pickup) and not any(delivery):
            self.backhauls.add(node)
            self.stops[node]["demand"] = as_load(pickup)
        elif any(delivery):
            self.stops[node]["demand"] = as_load(delivery)
            if any(pickup):
                self.stops[node]["pickup"] = as_load(pickup)
                self.go_both_ways = True

    def _as_depot(self, node: int) -> dict[str, Any]:
        arguments = self.stops.pop(node)
        if "demand" in arguments or arguments.get("service") or node in self.backhauls:
            raise FormatError(
                f"{self._document.source}: depot {node} has a demand or a service time; set it to 0"
            )
        return {name: arguments[name] for name in ("x", "y", "window") if name in arguments}

    def _listed(self, section: str) -> list[int]:
        document = self._document
        numbers, is_closed = document.numbers(section)
        heading = document.sections[section][0]
        if not is_closed and document.may_be_cut_in(section):
            raise heading.fail(
                f"{section} ends with neither -1 nor EOF; {document.remedy(section)}"
            )
        if not numbers and section == "DEPOT_SECTION":
            raise heading.fail("DEPOT_SECTION is empty; list the depot's node")
        nodes: dict[int, None] = {}
        for line, node in numbers:
            if not 1 <= node <= self._size or node in nodes:
                raise line.fail(
                    f"{section} lists {node}; list nodes from 1 to {self._size}, each once"
                )
            nodes[node] = None
        return list(nodes)
