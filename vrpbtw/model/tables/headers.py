"""What a column's header means."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import Final, NamedTuple

from vrpbtw.model.errors import FormatError, did_you_mean, listed, shown
from vrpbtw.model.tables.table import Table
from vrpbtw.model.times import TimeUnit

_TIME_UNITS: Final[Mapping[str, TimeUnit]] = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "hours"),
}
# Words after "delivery" or "pickup" that do not name a load dimension.
_NOT_DIMENSIONS: Final = frozenset(
    [
        "time",
        "date",
        "day",
        "window",
        "from",
        "to",
        "until",
        "by",
        "start",
        "end",
        "earliest",
        "latest",
        "address",
        "point",
        "location",
        "note",
        "notes",
        "instructions",
        "priority",
        "order",
        "sequence",
        "duration",
        "id",
        "number",
        "no",
        "fee",
        "cost",
    ]
)
_FORMAT_HINTS: Final = frozenset(
    ("hh mm", "hh mm ss", "h mm", "deg", "degrees", "wgs84", "optional")
)
_REMARKS: Final = frozenset(
    [
        "address",
        "addr",
        "street",
        "road",
        "house",
        "city",
        "town",
        "village",
        "state",
        "province",
        "region",
        "country",
        "county",
        "zip",
        "postcode",
        "postal",
        "code",
        "note",
        "notes",
        "comment",
        "comments",
        "remark",
        "remarks",
        "description",
        "info",
        "phone",
        "telephone",
        "tel",
        "mobile",
        "email",
        "e",
        "mail",
        "contact",
        "company",
        "customer",
        "client",
        "name",
        "label",
        "reference",
        "ref",
        "invoice",
        "url",
        "website",
        "colour",
        "color",
        "plate",
        "registration",
        "driver",
        "line",
        "number",
        "no",
        "full",
        "person",
        "instructions",
        "unnamed",
        "index",
    ]
)


class Vocabulary(NamedTuple):
    synonyms: Mapping[str, str]
    """For each meaning, its spellings separated by commas, the preferred first."""
    times: Collection[str] = ()
    """The meanings that may carry a time unit."""
    amounts: Collection[str] = ()
    """The meanings that may carry a load dimension."""
    bare_dimensions: Mapping[str, str] = {}
    """Headers such as "kg" that are a dimension of some meaning by themselves."""


class Header(NamedTuple):
    meaning: str
    preference: int = 0
    """Of two columns that could be the id, the one with the lower number is."""
    dimension: str = ""
    unit: TimeUnit | None = None
    repeat: int = 1
    """2 for "open 2"."""
    is_bracketed: bool = False
    """Its dimension stood in brackets, so it may only be a note of the unit."""


def words_of(text: str) -> str:
    """`"TW_Start"`, `"twStart"` and `" tw-start "` all give `"tw start"`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|\d+$)", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def interpret(text: str, vocabulary: Vocabulary) -> Header | None:
    words = words_of(text[:200]).split()
    for split in range(len(words), 0, -1):
        head, rest = "".join(words[:split]), " ".join(words[split:])
        for meaning, spellings in vocabulary.synonyms.items():
            known = spellings.replace(" ", "").split(",")
            if head not in known:
                continue
            header = Header(meaning, known.index(head))
            if not rest or rest in _FORMAT_HINTS:
                return header
            if meaning in vocabulary.times and rest in _TIME_UNITS:
                return header._replace(unit=_TIME_UNITS[rest])
            if meaning in vocabulary.times and rest.isdecimal():
                return header._replace(repeat=int(rest))
            if meaning in vocabulary.amounts and not _NOT_DIMENSIONS & set(words[split:]):
                dimension = "" if rest in ("amount", "quantity", "qty", "demand") else rest
                return header._replace(dimension=dimension, is_bracketed=text[-1] in ")]")
            if meaning in ("x", "y") and rest in ("m", "km"):
                return header
    if words and words[0] in vocabulary.bare_dimensions and len(words) <= 2:
        if _NOT_DIMENSIONS & set(words) or "limit" in words or "max" in words:
            return None
        is_bracketed = text[-1] in ")]"
        meaning = vocabulary.bare_dimensions[words[0]]
        return Header(meaning, dimension=words[-1], is_bracketed=is_bracketed)
    return None


def read_headers(
    table: Table, vocabulary: Vocabulary, renamed: Mapping[str, str], ignored: Collection[str]
) -> dict[int, Header]:
    """The meaning of each column that has one. A column that could hide a rule is an error."""
    new_names = {words_of(old): new for old, new in renamed.items()}
    skipped = {words_of(name) for name in ignored}
    headers: dict[int, Header] = {}
    for column, text in enumerate(table.headers):
        words = words_of(text)
        if words in skipped or f"{column + 1}" in skipped:
            continue
        header = interpret(new_names.get(words, text), vocabulary)
        if header is not None:
            headers[column] = header
        elif not is_harmless(table, column):
            known = [spellings.partition(",")[0] for spellings in vocabulary.synonyms.values()]
            # "delivery date" is no misspelt "delivery", nor "max distance km" a "max distance".
            hint = did_you_mean(words, (name for name in known if not words.startswith(f"{name} ")))
            name = shown(text or str(column + 1))
            raise FormatError(
                f"{table.source}, column {column + 1}: {shown(text)} is not a known header{hint}, "
                f"and it might hold a rule. Say which of {listed(known, most=30)} it is, with "
                f"columns= (--column HEADER=MEANING), or skip it with ignore= (--ignore {name})"
            )
    return _without_rivals(table, headers)


def is_harmless(table: Table, column: int) -> bool:
    cells = [row.cells[column] for row in table.rows]
    words = [word for word in words_of(table.headers[column]).split() if not word.isdecimal()]
    if all(cell is None for cell in cells):
        return True
    if words:
        return _REMARKS.issuperset(word for word in words if word not in ("delivery", "pickup"))
    # The row numbers that pandas writes under no header.
    return column == 0 and all(str(cell).isdecimal() for cell in cells)


def _without_rivals(table: Table, headers: dict[int, Header]) -> dict[int, Header]:
    chosen: dict[tuple[str, str, int], int] = {}
    for column, header in sorted(headers.items(), key=lambda entry: entry[1].preference):
        rival = chosen.setdefault((header.meaning, header.dimension, header.repeat), column)
        is_spare_name = header.meaning in ("id", "name") and (
            header.preference > headers[rival].preference
        )
        if rival != column and not is_spare_name:
            raise FormatError(
                f"{table.source}: columns {rival + 1} ({shown(table.headers[rival])}) and "
                f"{column + 1} ({shown(table.headers[column])}) both give the {header.meaning}; "
                "remove one, or skip it with ignore= (--ignore)"
            )
    return {column: headers[column] for column in sorted(chosen.values())}
