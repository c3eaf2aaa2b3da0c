import inspect
import subprocess
import sys
import typing

import networkx as nx
import pytest

import vrpbtw


def annotated(thing):
    yield thing
    for name in dir(thing) if inspect.isclass(thing) else ():
        member = inspect.getattr_static(thing, name, None)
        member = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(member) and (name.endswith("__") or not name.startswith("_")):
            yield from (member, *typing.get_overloads(member))


@pytest.mark.parametrize("name", vrpbtw.__all__)
def test_every_public_annotation_can_be_evaluated(name):
    for thing in annotated(getattr(vrpbtw, name)):
        assert typing.get_type_hints(thing).keys() >= inspect.get_annotations(thing).keys()


def test_graphs_are_networkxs_own_types_but_it_is_not_imported_for_that():
    assert typing.get_type_hints(vrpbtw.Problem.from_graph)["graph"] is nx.Graph
    assert typing.get_type_hints(vrpbtw.Solution.to_networkx)["return"] is nx.MultiDiGraph
    code = "import sys; from vrpbtw import *; print({'networkx', 'http.server'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
