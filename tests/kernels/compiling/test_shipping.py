"""Wheels of a toy package, built by the real backend and hook."""

import shutil
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import numba
import pytest

from tests.kernels.compiling.toy_package import (
    COMPILED,
    INNER,
    LOADED,
    MISSED,
    PROBE,
    run,
    start,
    write_package,
)
from vrpbtw.kernels.compiling import baseline

ROOT = Path(__file__).parents[3]
BACKEND = "import sys; sys.path.insert(0, '.packaging'); import backend\n"
ON_ARM = "import platform; platform.machine = lambda: 'aarch64'\n"
NOTICE = "from vrpbtw.engine.display import _compilation_notice as of; print(of('it'))"
# Numba has already asked, so it is only the check of the real processor that can notice.
LACKING = """
from numba.core.registry import cpu_target
from llvmlite import binding
cpu_target.target_context
features = binding.get_host_cpu_features()
features["sse4.2"] = False
binding.get_host_cpu_features = lambda: features
"""
OTHER_SYSTEM = """
from numba.core.codegen import JITCPUCodegen
real = JITCPUCodegen.magic_tuple
JITCPUCodegen.magic_tuple = lambda self: ("x86_64-unknown-freebsd", *real(self)[1:])
"""

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not baseline.runs_here(), reason="wheels here ship no code"),
]


def write_project(root):
    shutil.copytree(ROOT / ".packaging", root / ".packaging")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, root)
    return write_package(root)


def build(kernels, kind="wheel", before="", **variables):
    name = run(kernels, f"{before}{BACKEND}print(backend.build_{kind}('dist'))", **variables)[-1]
    return kernels.parents[1] / "dist" / name


def install(wheel, folder):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder / "vrpbtw" / "kernels"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the sdist, by someone whose own settings would spoil it."""
    with tarfile.open(build(write_project(tmp_path_factory.mktemp("clone")), "sdist")) as sdist:
        # Python has the filter, and later warns without it, only from 3.11.4 on.
        sdist.extraction_filter = getattr(tarfile, "data_filter", None)
        sdist.extractall(unpacked := tmp_path_factory.mktemp("sdist"))
    kernels = unpacked / "vrpbtw-1" / "vrpbtw" / "kernels"
    return build(kernels, NUMBA_BOUNDSCHECK="1", NUMBA_CPU_NAME="generic")


@pytest.fixture
def installed(wheel, tmp_path):
    return install(wheel, tmp_path)


def test_a_wheel_names_its_python_and_platform_and_never_compiles(wheel, installed, tmp_path):
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    assert wheel.name.startswith(f"vrpbtw-1-{python}-{python}")
    assert sysconfig.get_platform().split("-")[-1] in wheel.name
    assert "Root-Is-Purelib: false" in (tmp_path / "vrpbtw-1.dist-info" / "WHEEL").read_text()
    assert run(installed, PROBE) == LOADED
    assert list(tmp_path.rglob("*.nbc")) == list((installed / "compiled").glob("*.nbc"))


@pytest.mark.parametrize(
    ("change", "variables"),
    [
        pytest.param("import numba; numba.__version__ += '.1'\n", {}, id="Numba"),
        pytest.param("import llvmlite; llvmlite.__version__ += '.1'\n", {}, id="llvmlite"),
        pytest.param("import numba, sys; sys.implementation.cache_tag += '1'\n", {}, id="Python"),
        pytest.param(
            "import numba, importlib.machinery as m; m.EXTENSION_SUFFIXES.insert(0, '.t.so')\n",
            {},
            id="ABI",
        ),
        pytest.param(OTHER_SYSTEM, {}, id="system"),
        pytest.param(LACKING, {}, id="processor"),
        pytest.param("", {"NUMBA_CPU_NAME": "generic"}, id="chosen processor"),
        pytest.param("", {"NUMBA_BOUNDSCHECK": "1"}, id="bounds checks"),
    ],
)
def test_shipped_code_that_does_not_fit_is_not_loaded(installed, change, variables):
    assert run(installed, change + PROBE, **variables) == MISSED


def test_shipped_code_is_not_loaded_for_edited_sources(installed):
    (installed / "inner.py").write_text(INNER.format(2))
    assert run(installed) == ["44", "0"]


def test_shipped_code_is_not_loaded_under_the_name_of_another_setting(installed):
    run(installed, NUMBA_BOUNDSCHECK="1")
    (shipped,), (checked,) = installed.glob("compiled/*.nbc"), installed.glob("__pycache__/*.nbc")
    shipped.replace(checked)
    assert run(installed, PROBE, NUMBA_BOUNDSCHECK="1") == MISSED


def test_the_notice_names_the_numba_that_would_fit(installed):
    printed, _ = start(installed, f"import numba; numba.__version__ = '9'; {NOTICE}").communicate()
    assert printed.endswith(f"needs Numba {numba.__version__}, not 9\n")


@pytest.mark.parametrize("obstacle", ["architecture", "failure"])
def test_a_wheel_without_compiled_code_is_pure_and_works(tmp_path, obstacle):
    kernels = write_project(tmp_path / "clone")
    if obstacle == "failure":
        (kernels.parent / "proof" / "prover.py").write_text("def warm_up(): raise SystemExit(1)")
    wheel = build(kernels, before=ON_ARM if obstacle == "architecture" else "")
    assert wheel.name == "vrpbtw-1-py3-none-any.whl"
    installed = install(wheel, tmp_path / "site")
    assert not (installed / "compiled").exists()
    assert run(installed) == COMPILED


def test_only_a_wheel_that_is_compiled_needs_numba_to_build(tmp_path):
    kernels = write_project(tmp_path)
    assert build(kernels, "editable").name == "vrpbtw-1-py3-none-any.whl"

    def needs_numba(kind, before=""):
        script = f"{before}{BACKEND}print(*backend.get_requires_for_build_{kind}())"
        return any(name.startswith("numba") for name in run(kernels, script))

    assert needs_numba("wheel")
    assert not needs_numba("editable")
    assert not needs_numba("wheel", ON_ARM)
