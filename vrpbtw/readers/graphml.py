"""Road graphs in GraphML."""

import io

from vrpbtw.model.errors import FormatError, shown
from vrpbtw.model.files import PathLike
from vrpbtw.model.travel.road_graph import Graph
from vrpbtw.readers.text import read_bytes


def read_graphml(path: PathLike) -> Graph:
    import networkx as nx

    content = io.BytesIO(read_bytes(path))
    try:
        graph: Graph = nx.read_graphml(content)
    except Exception as error:  # networkx lets through whatever the XML parser and its casts raise.
        raise FormatError(
            f"{path} is not readable GraphML ({shown(str(error))}); save the graph again"
        ) from error
    return graph
