import gzip
import io
import tempfile

import pytest

from tests.export.plans import town_plan
from vrpbtw import FormatError, read_solution

PLAN = town_plan()
TEXT_WRITERS = [
    *(PLAN.to_csv, PLAN.to_geojson, PLAN.to_json, PLAN.to_vrplib, PLAN.to_html, PLAN.to_sheets),
    *(PLAN.problem.to_json, PLAN.validate().to_json),
]


@pytest.mark.parametrize("write", TEXT_WRITERS, ids=lambda write: write.__qualname__)
def test_text_goes_to_any_open_file_as_it_would_to_a_path(write, tmp_path):
    text, binary, path = io.StringIO(), io.BytesIO(), tmp_path / "plan.txt"
    assert (write(text), write(binary), write(path)) == (None, None, None)
    assert (text.getvalue(), binary.getvalue()) == (write(), path.read_bytes())


@pytest.mark.parametrize("mode", [{"mode": "w", "encoding": "utf-8"}, {}, {"buffering": 0}])
def test_the_file_is_flushed_and_left_open(mode):
    with tempfile.NamedTemporaryFile(**mode) as file:
        PLAN.to_json(file)
        assert (read_solution(file.name, PLAN.problem), file.closed) == (PLAN, False)


def test_a_compressed_file_is_an_open_file_too(tmp_path):
    with gzip.open(tmp_path / "plan.csv.gz", "wb") as file:
        PLAN.to_csv(file)
    with gzip.open(tmp_path / "plan.csv.gz") as file:
        assert read_solution(file, PLAN.problem) == PLAN


def test_a_workbook_and_a_picture_need_a_file_for_bytes(tmp_path):
    PLAN.to_xlsx(book := io.BytesIO())
    assert read_solution(io.BytesIO(book.getvalue()), PLAN.problem) == PLAN
    PLAN.plot(picture := io.BytesIO())
    assert picture.getvalue().startswith(b"\x89PNG")
    with (tmp_path / "day.svg").open("wb") as file:
        PLAN.plot_schedule(file)
    assert b"<svg" in (tmp_path / "day.svg").read_bytes()
    with pytest.raises(FormatError, match="takes only text; open it with the mode 'wb'"):
        PLAN.to_xlsx(io.StringIO())


@pytest.mark.parametrize(
    ("write", "mode", "encoding", "remedy"),
    [
        (PLAN.to_csv, "r", "utf-8", "open it for writing"),
        (PLAN.to_csv, "w", "ascii", "encoding='utf-8'"),
        (PLAN.to_sheets, "w", "cp1252", "encoding='utf-8'"),
    ],
)
def test_a_file_that_will_not_do_is_named_and_left_empty(write, mode, encoding, remedy, tmp_path):
    (path := tmp_path / "day.txt").touch()
    with (
        path.open(mode, encoding=encoding) as file,
        pytest.raises(FormatError, match=f"day.txt.*{remedy}"),
    ):
        write(file)
    assert path.read_bytes() == b""
