import ast
import subprocess
import sys
from pathlib import Path

import pytest

import vrpbtw
from tests.problems import line_problem

PACKAGE = Path(vrpbtw.__file__).parent
LAYERS = ["model", "plan", "kernels", "colony", "proof", "readers", "cli"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            yield node.module


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_only_up_the_layers(layer):
    allowed = [layer] if layer == "kernels" else LAYERS[: LAYERS.index(layer) + 1]
    own = [
        (path.name, name)
        for path in (PACKAGE / layer).rglob("*.py")
        for name in imports_of(path)
        if name.startswith("vrpbtw")
    ]
    assert own
    assert [(file, name) for file, name in own if f"{name}.".split(".")[1] not in allowed] == []


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_reading_validating_and_exporting_do_not_import_numba(samples):
    script = f"""
import sys, vrpbtw, vrpbtw.cli
problem = vrpbtw.read_problem({str(samples / "listed_backhauls.vrp")!r})
plan = vrpbtw.read_solution({str(samples / "pier.sol")!r}, problem)
plan.validate(), plan.to_csv(), plan.to_geojson(), plan.to_json()
print(sorted({{"numba", "scipy", "networkx", "highspy"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_the_public_names_are_the_promised_ones():
    assert " ".join(vrpbtw.__all__) == (
        "Callback Depot EABCAParams EABCASolver Euclidean FormatError GreatCircle InputWarning "
        "Lock Matrix MissingExtraError ModelError Problem Progress Reason Report RoadNetwork Route "
        "Solution Stats Status Stop Tally Travel Unserved VehicleType Violation ViolationKind "
        "Visit VrpbtwError prove read_problem read_solution validate"
    )
    assert [name for name in vrpbtw.__all__ if not getattr(vrpbtw, name).__doc__] == []


@pytest.mark.parametrize(
    ("module", "method"), [("folium", "to_html"), ("matplotlib.pyplot", "plot")]
)
def test_a_missing_extra_says_how_to_install_it(module, method, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(vrpbtw.MissingExtraError, match=r'pip install "\.\[plot\]"'):
        getattr(vrpbtw.Solution.from_routes(line_problem(), []), method)()
