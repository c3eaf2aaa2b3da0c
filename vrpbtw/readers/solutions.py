"""`read_solution`: it tells a file's format by its content, and passes it to that reader."""

import re
from collections.abc import Mapping
from typing import Any

from vrpbtw.model.errors import FormatError, ModelError
from vrpbtw.model.files import PathLike
from vrpbtw.model.problem import Problem, snapshot_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import as_draft
from vrpbtw.plan.export import json_file
from vrpbtw.plan.solution import Solution, solution_from_draft
from vrpbtw.readers import sol
from vrpbtw.readers.csv_file import read_csv
from vrpbtw.readers.grids import recogniser
from vrpbtw.readers.json_file import is_json, read_json
from vrpbtw.readers.route_list import PLAN_COLUMNS, read_route_list
from vrpbtw.readers.saved_solution import read_saved_solution
from vrpbtw.readers.text import decode, read_bytes
from vrpbtw.readers.tour import read_tour
from vrpbtw.readers.vroom import read_vroom
from vrpbtw.readers.xlsx import is_workbook, read_xlsx


def read_solution(
    path: PathLike,
    problem: Problem,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Solution:
    """Read a plan for `problem`. If it breaks rules, its `status` and `validate` say so.

    Args:
        path: A VRPLIB `.sol`, an LKH-3 `.tour`, VROOM's JSON, the JSON of `Solution.to_json`, a
            JSON list of routes, or a CSV or xlsx table with `route` and `stop` columns. Its
            content, not its suffix, tells the format.
        problem: What the plan is for.
        encoding: By default it is detected.
        columns: Tables: what to read your own headers as, such as `{"Tour": "route"}`.
    """
    snapshot = snapshot_of(problem)
    source, content = str(path), read_bytes(path)
    text = "" if is_workbook(content) else decode(content, source, encoding)
    is_header = recogniser(PLAN_COLUMNS, columns)
    if not text:
        draft = read_route_list(
            read_xlsx(content, source, is_header, None), snapshot, columns or {}
        )
    elif is_json(text, source):
        try:
            return _from_json(read_json(text, source), snapshot)
        except ModelError as error:
            raise FormatError(f"{source}: {error}") from None
    elif re.search(
        r"^[ \t]*(TOUR_SECTION|TYPE[ \t]*:[ \t]*TOUR)\b", text, re.IGNORECASE | re.MULTILINE
    ):
        draft = read_tour(text, source, snapshot)
    elif sol.ROUTE.search(text) or sol.COST.match(text):
        draft = sol.read_sol(text, source, snapshot)
    else:
        draft = read_route_list(read_csv(text, source, is_header), snapshot, columns or {})
    return solution_from_draft(snapshot, draft)


def _from_json(document: Any, snapshot: Snapshot) -> Solution:
    if isinstance(document, list):
        return solution_from_draft(snapshot, as_draft(snapshot, document))
    if not isinstance(document, dict):
        raise ModelError("it is not a plan; give a list of routes, or an object")
    if document.get("format") == json_file.FORMAT:
        return read_saved_solution(document, snapshot)
    if "format" in document or not document.keys() & {"routes", "code"}:
        raise ModelError("it is not a plan; give VROOM's output, or a file from Solution.to_json")
    return solution_from_draft(snapshot, read_vroom(document, snapshot))
