"""Types for annotations, as in `lazy_types.Graph`, from modules that are slow to import.

Each is imported only when something like `typing.get_type_hints` asks for it.
"""

import importlib
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from concurrent.futures import Executor as Executor

    import networkx as nx

    Graph: TypeAlias = nx.Graph[Any]
    MultiDiGraph: TypeAlias = nx.MultiDiGraph[Any]
else:
    _HOMES = {"Executor": "concurrent.futures", "Graph": "networkx", "MultiDiGraph": "networkx"}

    def __getattr__(name: str) -> type:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name]), name)
