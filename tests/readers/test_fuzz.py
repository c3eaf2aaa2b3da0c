"""Whatever a file holds, a reader gives a result or a VrpbtwError."""

import io
import os
import random
import re
import zipfile

import openpyxl
import pytest

from tests.problems import every_feature
from vrpbtw import VrpbtwError, read_problem, read_solution, validate

ROUNDS = int(os.environ.get("VRPBTW_FUZZ_ROUNDS", "250"))
ODD_TOKENS = [
    *(
        b"",
        b"-1",
        b"0",
        b"1e999",
        b"-0.0",
        b"nan",
        b"inf",
        b"9" * 5000,
        b"1e-320",
        b"1,5",
        b"25:61",
    ),
    *(b"null", b"true", b"[]", b"{}", b"[[]]", b'{"a": 1}', b'""', b'"x"', b"[1, [2]]", b"1e40"),
    *(b'"', b"\n", b"\x00", b"\xff", b";", b":", b"EOF", "²".encode(), "٣".encode(), b'"\\ud800"'),
]

pytestmark = pytest.mark.filterwarnings("ignore::vrpbtw.InputWarning")


def mutated(content, rng):
    tokens = re.split(rb'("[^"\n]*"|\[[^\[\]\n]*\]|[\w.]+)', content)
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        at = rng.randrange(len(tokens)) | (rng.random() < 0.85)
        tokens[at : at + 1] = [rng.choice(ODD_TOKENS if rng.random() < 0.6 else tokens)]
    lines = b"".join(tokens).splitlines(keepends=True)
    if rng.random() < 0.2:
        at = rng.randrange(len(lines))
        lines[at : at + 1] = rng.choice(([], [lines[at]] * 2))
    result = b"".join(lines)
    return result[: rng.randrange(len(result) + 1)] if rng.random() < 0.1 else result


def survives(read, variants, path):
    outcomes = set()
    for content in variants:
        path.write_bytes(content)
        try:
            read(path)
            outcomes.add("read")
        except VrpbtwError:
            outcomes.add("refused")
    return outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    "name", ["listed_backhauls.vrp", "solomon.txt", "stops.csv", "fleet.csv", "problem.v1.json"]
)
def test_problem_readers(samples, name, tmp_path):
    def read(path):
        problem = (
            read_problem(samples / "stops.csv", fleet=path)
            if name == "fleet.csv"
            else read_problem(path)
        )
        problem.to_json()
        if not name.endswith(".csv"):
            validate(problem, [[stop.id for stop in problem.stops]]).to_json()

    rng, content = random.Random(name), (samples / name).read_bytes()
    assert survives(read, (mutated(content, rng) for _ in range(ROUNDS)), tmp_path / name)


@pytest.mark.parametrize(
    "name", ["pier.sol", "pier.tour", "pier_plan.csv", "pier_vroom.json", "solution.v1.json"]
)
def test_plan_readers(samples, name, tmp_path):
    problem = read_problem(samples / "listed_backhauls.vrp") if "pier" in name else every_feature()

    def read(path):
        solution = read_solution(path, problem)
        return str(solution), solution.validate().to_json(), solution.to_json(), solution.to_csv()

    rng, content = random.Random(name), (samples / name).read_bytes()
    assert survives(read, (mutated(content, rng) for _ in range(ROUNDS)), tmp_path / name)


def test_the_workbook_reader(samples, tmp_path):
    workbook, rng = openpyxl.Workbook(), random.Random(0)
    for line in (samples / "stops.csv").read_text(encoding="utf-8").splitlines():
        workbook.active.append(line.split(",")[:8])
    workbook.save(tmp_path / "clean.xlsx")
    with zipfile.ZipFile(tmp_path / "clean.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    def variant():
        target, packed = rng.choice(list(members)), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, mutated(content, rng) if name == target else content)
        return packed.getvalue()[: rng.choice((None, None, None, 900))]

    assert survives(read_problem, (variant() for _ in range(ROUNDS // 3)), tmp_path / "stops.xlsx")
