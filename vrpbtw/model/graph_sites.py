"""Reading depots and stops off a graph's nodes."""

import ast
from collections.abc import Iterator
from typing import Any, Final

import numpy as np

from vrpbtw.model.checks import as_choice
from vrpbtw.model.errors import ModelError, did_you_mean, shown
from vrpbtw.model.tables.headers import interpret
from vrpbtw.model.tables.stop_list import STOP_COLUMNS
from vrpbtw.model.travel.road_graph import Graph, from_text

_STOP_ATTRIBUTES: Final = ("demand", "window", "service", "penalty", "skills", "vehicles")
_KINDS: Final = ("depot", "linehaul", "backhaul", "junction")
_RULE_OF: Final = {"open": "window", "close": "window", "delivery": "demand", "pickup": "demand"}


def graph_sites(graph: Graph) -> Iterator[tuple[str, dict[str, Any]]]:
    """For each node that is no junction: its kind, and the arguments that add it to a problem."""
    for node, data in graph.nodes(data=True):
        given = {name: _decoded(data[name]) for name in _STOP_ATTRIBUTES if _is_set(data.get(name))}
        if not _is_set(data.get("kind")):
            if given.get("demand") or "window" in given:
                raise ModelError(
                    f"node {shown(node)} has a demand or a window but no 'kind'; set it to "
                    "'linehaul', 'backhaul' or 'depot', or to 'junction' to leave the node out"
                )
            continue
        kind = as_choice(data["kind"], _KINDS, f"node {shown(node)}: kind")
        if kind == "junction":
            continue
        for name in data.keys() - set(_STOP_ATTRIBUTES):
            header = interpret(str(name), STOP_COLUMNS)
            meaning = _RULE_OF.get(header.meaning, header.meaning) if header else name
            if hint := did_you_mean(meaning, _STOP_ATTRIBUTES):
                raise ModelError(
                    f"node {shown(node)} has the attribute {shown(name)}{hint}, which would be "
                    "ignored; rename it, or remove it"
                )
        if kind == "depot":
            for name, value in given.items():
                if name != "window" and value:
                    raise ModelError(f"depot {shown(node)} has {name} {shown(value)}; remove it")
            given = {"window": given.get("window")}
        is_id = isinstance(node, str | int | np.integer)
        yield kind, {"id": node if is_id else str(node), "node": node, **given}


def _is_set(value: object) -> bool:
    return value is not None and not (isinstance(value, str) and not value)


def _decoded(value: Any) -> Any:
    """GraphML can hold a pair, a list or a mapping only as text."""
    if isinstance(value, str) and value.startswith(("(", "[", "{")):
        try:
            return ast.literal_eval(value.replace("inf)", "None)").replace("inf]", "None]"))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return value
    return from_text(value)
