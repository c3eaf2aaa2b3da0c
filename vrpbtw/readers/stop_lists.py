"""A problem from a stop list, with the fleet and the matrix that go with it."""

from collections.abc import Collection, Mapping
from typing import Any, Literal, NamedTuple

from vrpbtw.model.checks import Id
from vrpbtw.model.errors import FormatError
from vrpbtw.model.problem import Problem, Settings
from vrpbtw.model.tables.build import recipe_from_tables
from vrpbtw.model.tables.numerals import DecimalMark
from vrpbtw.model.tables.table import Table
from vrpbtw.model.tables.vocabularies import FLEET_COLUMNS, STOP_COLUMNS
from vrpbtw.model.tables.words import words_of
from vrpbtw.model.travel.base import Travel
from vrpbtw.model.travel.matrix import Matrix
from vrpbtw.model.travel.units import DistanceUnit
from vrpbtw.readers.grids import recogniser
from vrpbtw.readers.matrices import matrix_in_workbook
from vrpbtw.readers.problem_travel import with_travel
from vrpbtw.readers.sheets import Sheets
from vrpbtw.readers.sources import Source, SourceLike, open_source


class ListOptions(NamedTuple):
    """The arguments of `read_problem` that only stop lists take; None where not given."""

    fleet: SourceLike | Literal[False] | None
    depot: Id | None
    columns: Mapping[str, str] | None
    decimal: DecimalMark | None
    sheet: str | None
    fleet_sheet: str | None
    distance_unit: DistanceUnit | None


def read_stop_list(
    source: Source,
    options: ListOptions,
    ignored: frozenset[str],
    encoding: str | None,
    settings: Settings,
    travel: Travel | None,
) -> Problem:
    sheets = _sheets(source, options, ignored)
    title = sheets.stops(options.sheet) if sheets else options.sheet
    stops = source.table(recogniser(STOP_COLUMNS, options.columns), title)
    fleet = None
    if options.fleet is None:
        if fleet_title := options.fleet_sheet or (sheets.fleet(beside=title) if sheets else None):
            fleet = source.table(recogniser(FLEET_COLUMNS, options.columns), fleet_title)
    elif options.fleet is not False:
        fleet = _fleet_table(
            open_source(options.fleet, encoding, "the fleet table"), options, ignored
        )
    if travel is None:
        travel = matrix_sheets(
            source, ignored, decimal=options.decimal, distance_unit=options.distance_unit
        )
    recipe = recipe_from_tables(
        stops,
        {"name": source.stem, **settings},
        fleet=fleet,
        depot=options.depot,
        columns=options.columns,
        ignore=ignored,
        decimal=options.decimal,
        distance_unit=options.distance_unit,
        travel=travel,
    )
    problem = Problem._from_recipe(recipe)
    return problem if travel is None else with_travel(problem, travel, source.name)


def matrix_sheets(source: Source, ignored: Collection[str], **reading: Any) -> Matrix | None:
    """That of a workbook with other sheets beside it. `reading` is as for `read_matrix`."""
    if source.workbook is None or len(source.workbook.sheets) == 1:
        return None
    skipped = [title for title in source.workbook.sheets if _is_among(title, ignored)]
    return matrix_in_workbook(source, skip=skipped, **reading)


def _is_among(title: str, names: Collection[str]) -> bool:
    return words_of(title) in map(words_of, names)


def _sheets(source: Source, options: ListOptions, ignored: Collection[str]) -> Sheets | None:
    if source.workbook is None:
        return None
    titles = [title for title in source.workbook.sheets if not _is_among(title, ignored)]
    return Sheets(
        source.workbook, titles or source.workbook.sheets, source.name, options.columns or {}
    )


def _fleet_table(source: Source, options: ListOptions, ignored: Collection[str]) -> Table:
    sheets = _sheets(source, options, ignored)
    title = options.fleet_sheet or (sheets.fleet(beside=None) if sheets else None)
    try:
        return source.table(recogniser(FLEET_COLUMNS, options.columns), title)
    except FormatError as error:
        # Not as its subclass, which would be taken to be about the stop list.
        raise FormatError(str(error)) from None
