"""The compile cache, on a copy of the decorators with two kernels that compile fast."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import vrpbtw

SCRIPT = "from vrpbtw.kernels.outer import outer; print(outer(20), len(outer.stats.cache_hits))"
INNER = "from vrpbtw.kernels.jit import routine\n@routine\ndef inner(x):\n    return x + {}\n"
OUTER = """from vrpbtw.kernels.jit import kernel
from vrpbtw.kernels.inner import inner
@kernel
def outer(x):
    return 2 * inner(x)
"""


@pytest.fixture
def kernels(tmp_path):
    folder = tmp_path / "vrpbtw" / "kernels"
    folder.mkdir(parents=True)
    for name in ("jit.py", "cache.py", "linking.py"):
        shutil.copy(Path(vrpbtw.__file__).parent / "kernels" / name, folder)
    (folder.parent / "__init__.py").touch()
    (folder / "inner.py").write_text(INNER.format(1))
    (folder / "outer.py").write_text(OUTER)
    return folder


def start(kernels, **variables):
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("NUMBA")
    }
    command = [sys.executable, "-B", "-c", SCRIPT]
    return subprocess.Popen(
        command,
        cwd=kernels.parents[1],
        env=environment | variables,
        stdout=subprocess.PIPE,
        text=True,
    )


def run(kernels, **variables):
    return start(kernels, **variables).communicate()[0].split()


def test_two_processes_may_compile_at_once_and_an_edit_to_a_callee_counts(kernels):
    processes = [start(kernels), start(kernels)]
    assert [process.communicate()[0].split()[0] for process in processes] == ["42", "42"]
    assert run(kernels) == ["42", "1"]
    assert run(kernels, NUMBA_BOUNDSCHECK="1") == ["42", "0"]
    (kernels / "inner.py").write_text(INNER.format(2))
    assert run(kernels) == ["44", "0"]


@pytest.mark.parametrize(
    "damage", [lambda code: code[:100], lambda code: code[:2000] + bytes(50) + code[2050:]]
)
def test_a_damaged_cache_is_replaced(kernels, damage):
    run(kernels)
    (cached,) = kernels.rglob("*.nbc")
    cached.write_bytes(damage(cached.read_bytes()))
    assert [run(kernels), run(kernels)] == [["42", "0"], ["42", "1"]]


def test_a_read_only_install_caches_elsewhere_or_not_at_all(kernels, tmp_path):
    # A file in a folder's place blocks it even for root, whom permissions do not.
    (kernels / "__pycache__").touch()
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    (tmp_path / "home").touch()
    assert run(kernels, **home) == ["42", "0"]
    (tmp_path / "home").unlink()
    assert [run(kernels, **home), run(kernels, **home)] == [["42", "0"], ["42", "1"]]


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.ccallback; del caching.FunctionCache",
        "caching.FunctionCache.__init__ = lambda self, function: None",
        "caching.FunctionCache._index_key = lambda self, signature, codegen: signature",
    ],
)
def test_kernels_run_without_the_cache_once_numbas_internals_move(kernels, change):
    script = f"import numba.core.caching as caching; {change}; {SCRIPT}"
    done = subprocess.run(
        [sys.executable, "-B", "-c", script], cwd=kernels.parents[1], capture_output=True, text=True
    )
    assert done.stdout.split() == ["42", "0"]
    assert done.stderr.count("RuntimeWarning: the compile cache does not work") == 1
