"""Every sample in the README, the docs and `examples/` runs."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests import typed_user
from vrpbtw.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))


def blocks(page, language):
    found = re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    return [block for block in found if "--8<--" not in block]


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.stem
)
def test_python_samples_run_and_print_what_the_page_shows(page, capsys):
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    printed = capsys.readouterr().out
    assert [shown for shown in blocks(page, "text") if shown not in printed] == []


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem == "benchmarks"))
        for page in PAGES
        if blocks(page, "sh")
    ],
)
def test_commands_run(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "vrpbtw":
            assert CliRunner().invoke(main, arguments, catch_exceptions=False).exit_code == 0, line
        elif program == "python":
            # A benchmark takes minutes, so here it only has to know the flags that are shown.
            usage = subprocess.check_output([sys.executable, arguments[0], "--help"], text=True)
            assert [flag for flag in arguments if flag.startswith("--") and flag not in usage] == []
        else:
            assert line.startswith("python3 -m venv"), "only the set-up lines are left to .ci/run"


@pytest.mark.slow
@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.stem)
def test_each_example_runs_and_is_in_the_docs(script):
    subprocess.run([sys.executable, script], check=True)
    included = re.compile(rf'--8<-- "examples/{re.escape(script.name)}[":]')
    assert any(included.search(page.read_text(encoding="utf-8")) for page in PAGES)


def test_the_typed_script_runs(tmp_path):
    assert typed_user.main(tmp_path) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_included_examples_work_in_the_repository(page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert {f"../../{file}" for file in re.findall(r'--8<-- "([^":]+)', text)} <= set(links)
