"""Tables in CSV, with any of the usual separators."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import Final

from vrpbtw.basics.errors import FormatError
from vrpbtw.readers.files.grids import (
    MOST_TITLE_ROWS,
    Grid,
    Recogniser,
    filled_rows,
    header_score,
)

_SEPARATORS: Final = ",;\t|"


def csv_grid(text: str, source: str, is_header: Recogniser | None = None) -> Grid:
    """The separator is the one that gives the most known headers, or else the most even rows."""
    stated = re.match(r'"?sep=(.)"?\n', text)
    if stated and stated[1] in _SEPARATORS:
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        lines = re.sub(r"\n[\s,;|]*\n", "\n", text[: 2**20]).split("\n")[:MOST_TITLE_ROWS]
        separator = max(_SEPARATORS, key=lambda option: _fit(lines, option, is_header))
    return Grid(source, filled_rows(_records(text, separator, source)), "line", separator == ",")


def _fit(lines: list[str], separator: str, is_header: Recogniser | None) -> tuple[int, int, bool]:
    rows = [re.sub(r'"[^"]*"', lambda m: m[0].replace(separator, " "), line) for line in lines]
    split = [row.split(separator) for row in rows]
    headers = max(header_score(cells, is_header) for cells in split) if is_header else 0
    even_rows = max(Counter(len(cells) for cells in split if len(cells) > 1).values(), default=0)
    # Beside another separator, commas are decimal marks.
    return headers, even_rows, (separator != ",") == bool(even_rows)


def _records(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    # Space before a quote is skipped, and space after one removed, so that strictness can catch
    # a quote that is never closed.
    padded_quote = rf'(?<=[^"{re.escape(separator)} \n]") +(?={re.escape(separator)}|$)'
    tidy = re.sub(padded_quote, "", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(tidy), delimiter=separator, skipinitialspace=True, strict=True)
    first_line = 1
    widths: list[int] = []
    try:
        for record in reader:
            yield first_line, record
            first_line = reader.line_num + 1
            widths = [*widths[-2:], len(record)] if record else widths
    except csv.Error as error:
        raise FormatError(
            f"{source}, line {first_line}: {error}; close each quote, and double a quote "
            "inside a quoted cell"
        ) from None
    if len(widths) == 3 and widths[0] == widths[1] > widths[2] and not text.endswith("\n"):
        raise FormatError(
            f"{source}, line {reader.line_num} has {widths[2]} of {widths[1]} cells and no line "
            "end; copy the file again if it is cut off, or else end the line"
        )
