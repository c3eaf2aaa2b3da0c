"""`read_problem`: it tells a file's format by its content, and passes it to that reader."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import attrs

from vrpbtw.model import checks, saved_problem
from vrpbtw.model.checks import Id
from vrpbtw.model.errors import FormatError, ModelError
from vrpbtw.model.problem import Problem, Settings
from vrpbtw.model.tables.fleet_list import FLEET_COLUMNS
from vrpbtw.model.tables.numerals import DecimalMark
from vrpbtw.model.tables.stop_list import STOP_COLUMNS
from vrpbtw.model.travel.euclidean import Euclidean, Rounding, as_rounding
from vrpbtw.readers.grids import recogniser
from vrpbtw.readers.json_file import is_json, read_json
from vrpbtw.readers.options import BenchmarkOptions
from vrpbtw.readers.problem_formats import JSON_FORMATS, TEXT_FORMATS
from vrpbtw.readers.sources import SourceLike, open_source


def read_problem(
    path: SourceLike,
    *,
    rounding: Rounding | None = None,
    customers: int | None = None,
    unlimited_fleet: bool = False,
    encoding: str | None = None,
    ignore: Iterable[str] = (),
    fleet: SourceLike | None = None,
    depot: Id | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    **options: Unpack[Settings],
) -> Problem:
    """Read a VRPLIB or Solomon file, the JSON of `Problem.to_json`, or a CSV or xlsx stop list.

    An argument that does not apply to the file's format is an error.

    Args:
        path: The file. Its content, not its suffix, tells the format.
        rounding: Of the distances. By default `"nearest"` for `EUC_2D`, as TSPLIB defines
            it; what a JSON file says; and otherwise `"none"`.
        customers: VRPLIB and Solomon: keep only the first so many.
        unlimited_fleet: VRPLIB and Solomon: ignore the file's number of vehicles.
        encoding: By default it is detected, with an `InputWarning` if that takes a guess.
        ignore: Unknown columns, keys or sections to skip instead of refusing the file.
        fleet: Stop lists: a CSV or xlsx table of vehicle types; it may be the same workbook.
        depot: Stop lists: as in `Problem.from_table`.
        columns: Stop lists: as in `Problem.from_table`.
        decimal: Stop lists: as in `Problem.from_table`.
        sheet: The workbook's sheet with the stops; by default the one whose headers fit.
        **options: The arguments of `Problem`, in place of what the file says.
    """
    if unknown := options.keys() - Settings.__annotations__.keys():
        raise TypeError(f"read_problem() got an unexpected keyword argument {unknown.pop()!r}")
    source = open_source(path, encoding)
    rounding = checks.optional(as_rounding, rounding)
    customers = checks.optional(checks.as_count, customers, "customers")
    ignored = checks.as_names(ignore, "ignore")
    for_tables = {"fleet": fleet, "depot": depot, "columns": columns or None, "decimal": decimal}
    for_benchmarks = {"customers": customers, "unlimited_fleet": unlimited_fleet or None}
    benchmark = BenchmarkOptions(rounding, customers, unlimited_fleet, options, ignored)
    try:
        has_json = is_json(source.text, source.name)
        content = read_json(source.text, source.name) if has_json else source.text
        for format in JSON_FORMATS if has_json else TEXT_FORMATS:
            if format.recognises(content if has_json else content[: 2**16]):
                given = {"rounding": rounding, "sheet": sheet, **for_tables, **for_benchmarks}
                others = {name: given[name] for name in given if name not in format.takes}
                _refuse(source.name, format.name, **others)
                return format.read(content, source.name, benchmark)
        if has_json:
            _refuse(source.name, "JSON", sheet=sheet, **for_tables, **for_benchmarks)
            return _rounded(_from_json(content, options), rounding)
        _refuse(source.name, "stop list", **for_benchmarks)
        stops = source.table(recogniser(STOP_COLUMNS, columns), sheet)
        vehicles = None
        if fleet is not None:
            vehicles = open_source(fleet, encoding, "the fleet table").table(
                recogniser(FLEET_COLUMNS, columns)
            )
        settings: Settings = {"name": source.stem, **options}
        problem = Problem.from_table(
            stops,
            fleet=vehicles,
            depot=depot,
            columns=columns,
            ignore=ignored,
            decimal=decimal,
            **settings,
        )
        return _rounded(problem, rounding)
    except ModelError as error:
        raise FormatError(f"{source.name}: {error}") from None


def _refuse(source: str, format: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise FormatError(
                f"{source} is a {format} file, to which {name} does not apply; drop it"
            )


def _from_json(document: Any, options: Settings) -> Problem:
    if not isinstance(document, dict) or document.get("format") != saved_problem.FORMAT:
        raise ModelError(
            f'it has no "format": "{saved_problem.FORMAT}"; give a file from Problem.to_json. '
            "A plan is read by read_solution, and a list of stops by Problem.from_table"
        )
    if document.get("time_unit") and options.get("time_unit") not in (None, document["time_unit"]):
        raise ModelError(f"its times are in {document['time_unit']}; drop time_unit")
    return Problem._from_recipe(saved_problem.load_problem(document | options))


def _rounded(problem: Problem, rounding: Rounding | None) -> Problem:
    if rounding is None:
        return problem
    travel = problem.travel or Euclidean()
    if not isinstance(travel, Euclidean) or any(vehicle.travel for vehicle in problem.vehicles):
        raise ModelError("rounding applies only where all travel is one Euclidean model; drop it")
    return problem.set_travel(attrs.evolve(travel, rounding=rounding))
