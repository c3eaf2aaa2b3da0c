"""What a column's header means."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Final, NamedTuple

from vrpbtw.basics.errors import did_you_mean, listed, shown
from vrpbtw.basics.times import TimeUnit
from vrpbtw.tables.table import Table
from vrpbtw.tables.words import (
    CURRENCIES,
    DIMENSIONS,
    LENGTH_UNITS,
    TIME_UNITS,
    is_remark,
    word_set,
)
from vrpbtw.tables.words import words_of as words_of

# Words after "delivery" or "pickup" that do not name a load dimension.
_NOT_DIMENSIONS: Final = word_set(
    "time date day window slot from to until by start end earliest latest address point location "
    "note notes instructions priority order sequence duration id number no fee cost price value "
    "charge status type method zone area lat lon lng latitude longitude"
)
_FORMAT_HINTS: Final = frozenset(
    ("hh mm", "hh mm ss", "h mm", "deg", "degrees", "wgs84", "optional")
)
_AMOUNT_WORDS: Final = word_set("amount quantity qty demand")


class Vocabulary(NamedTuple):
    synonyms: Mapping[str, str]
    """For each meaning, its spellings separated by commas, the preferred first.

    One that ends in `*` counts only before a unit or a well-known load dimension.
    """
    times: Collection[str] = ()
    """The meanings that may carry a time unit."""
    distances: Collection[str] = ()
    """The meanings that may carry a unit of length."""
    amounts: Collection[str] = ()
    """The meanings that may carry a load dimension; a header such as "kg" is of the first."""
    numbered: Collection[str] = ()
    """The meanings that may come several times, as "open 2"."""
    spare: Collection[str] = ()
    """The meanings that several columns may have, under different spellings."""


class Header(NamedTuple):
    meaning: str
    preference: int = 0
    """The place of its spelling among the synonyms."""
    dimension: str = ""
    unit: TimeUnit | None = None
    repeat: int = 1
    """2 for "open 2"."""
    is_bracketed: bool = False
    """Its dimension stood in brackets, so it may only be a note of the unit."""
    metres: float | None = None
    """In its unit of length."""


class Columns(NamedTuple):
    headers: dict[int, Header]
    remarks: list[int]
    """Those that hold no rule, or are to be ignored."""
    faults: list[str]


def interpret(text: str, vocabulary: Vocabulary) -> Header | None:
    words = words_of(re.sub(r"^\s*[$€£]", "cost ", text[:200])).split()
    number = next((word for word in words[1:] if word.isdecimal()), None)
    for order in _orders(words):
        header = _spelt([word for word in order if word != number], vocabulary) if number else None
        if number and header and header.meaning in vocabulary.times:
            return header._replace(
                repeat=int(number) if header.meaning in vocabulary.numbered else 1
            )
        if header := _spelt(order, vocabulary):
            is_a_price = header.meaning in vocabulary.amounts and re.search("[$€£]", text)
            return None if is_a_price else header._replace(is_bracketed=text.endswith((")", "]")))
    if vocabulary.amounts and words and words[0] in DIMENSIONS and len(words) <= 2:
        if _NOT_DIMENSIONS & set(words) or "limit" in words or "max" in words:
            return None
        meaning = next(iter(vocabulary.amounts))
        return Header(meaning, dimension=words[-1], is_bracketed=text.endswith((")", "]")))
    return None


def _orders(words: list[str]) -> Iterator[list[str]]:
    """As written; and with a leading unit last, so that "crate capacity" is "capacity crates"."""
    yield words
    for first in (words[0], f"{words[0]}s", f"{words[0]}es") if len(words) > 1 else ():
        if first in DIMENSIONS or first in LENGTH_UNITS or first in TIME_UNITS:
            yield [*words[1:], first]


def _spelt(words: list[str], vocabulary: Vocabulary) -> Header | None:
    known = _by_spelling(tuple(vocabulary.synonyms.items()))
    for split in range(len(words), 0, -1):
        for header, needs_unit in known.get("".join(words[:split]), ()):
            if qualified := _qualified(header, words[split:], vocabulary, needs_unit):
                return qualified
    return None


@cache
def _by_spelling(synonyms: tuple[tuple[str, str], ...]) -> dict[str, list[tuple[Header, bool]]]:
    known: dict[str, list[tuple[Header, bool]]] = {}
    for meaning, spellings in synonyms:
        for preference, spelling in enumerate(spellings.replace(" ", "").split(",")):
            entry = Header(meaning, preference), spelling.endswith("*")
            known.setdefault(spelling.rstrip("*"), []).append(entry)
    return known


def _qualified(
    header: Header, words: list[str], vocabulary: Vocabulary, needs_unit: bool
) -> Header | None:
    """The header with what the rest of its words say, if they fit its meaning."""
    is_amount = header.meaning in vocabulary.amounts
    rest = " ".join(word for word in words if is_amount or word not in CURRENCIES)
    unit = rest.removeprefix("per ").removeprefix("in ").removesuffix(" per day")
    if not rest or rest in _FORMAT_HINTS:
        return None if needs_unit else header
    if header.meaning in vocabulary.times and unit in TIME_UNITS:
        return header._replace(unit=TIME_UNITS[unit])
    if header.meaning in vocabulary.distances and unit in LENGTH_UNITS:
        return header._replace(metres=LENGTH_UNITS[unit])
    if not is_amount or _NOT_DIMENSIONS & set(words):
        return None
    if header.meaning in ("delivery", "pickup") and is_remark(rest):
        return None
    if needs_unit:
        # "Max weight (kg)" is in kg, as "Weight (kg)" is.
        is_known = words[0] in DIMENSIONS and len(words) <= 2
        return header._replace(dimension=words[-1]) if is_known else None
    return header._replace(dimension="" if rest in _AMOUNT_WORDS else rest)


def read_headers(
    table: Table, vocabulary: Vocabulary, renamed: Mapping[str, str], ignored: Collection[str]
) -> Columns:
    """The meaning of each column that has one. A column that could hide a rule is a fault."""
    new_names = {words_of(old): new for old, new in renamed.items()}
    skipped = {words_of(name) for name in ignored}
    headers: dict[int, Header] = {}
    remarks, unknown = [], []
    for column, text in enumerate(table.headers):
        words = words_of(text)
        name = new_names.get(words, text)
        if words in skipped or f"{column + 1}" in skipped:
            remarks.append(column)
        elif header := interpret(name, vocabulary):
            headers[column] = header
        elif not (is_harmless(table, column) or is_remark(name)):
            unknown.append(column)
        elif not set(words.split()) & {"unnamed", "index"} and words:
            remarks.append(column)
    faults = [_unknown(table, unknown, vocabulary)] if unknown else []
    chosen: dict[tuple[str, str, int, int | None], int] = {}
    for column, header in list(headers.items()):
        spelling = header.preference if header.meaning in vocabulary.spare else None
        rival = chosen.setdefault(
            (header.meaning, header.dimension, header.repeat, spelling), column
        )
        if rival != column:
            del headers[column]
            faults.append(
                f"{table.source}: columns {rival + 1} ({shown(table.headers[rival])}) and "
                f"{column + 1} ({shown(table.headers[column])}) both give the {header.meaning}; "
                "remove one, or skip it with ignore= (--ignore)"
            )
    return Columns(headers, remarks, faults)


def is_harmless(table: Table, column: int) -> bool:
    cells = [row.cells[column] for row in table.rows]
    if all(cell is None for cell in cells):
        return True
    if any(not word.isdecimal() for word in words_of(table.headers[column]).split()):
        return is_remark(table.headers[column])
    # The row numbers that pandas writes under no header.
    return column == 0 and all(str(cell).isdecimal() for cell in cells)


def _unknown(table: Table, columns: list[int], vocabulary: Vocabulary) -> str:
    known = [spellings.partition(",")[0] for spellings in vocabulary.synonyms.values()]
    culprits, flags = [], []
    for column in columns:
        text = table.headers[column]
        words = words_of(text)
        # "delivery day" is no misspelt "delivery".
        hint = did_you_mean(words, (name for name in known if not words.startswith(f"{name} ")))
        culprits.append(f"column {column + 1}: {shown(text)} is not a known header{hint}")
        flags.append(f"--ignore {shown(text or str(column + 1))}")
    return (
        f"{table.source}, {'; '.join(culprits)}. Such a column might hold a rule. Say which of "
        f"{listed(known, most=40)} it is, with columns= (--column HEADER=MEANING), or keep it as "
        f"info with ignore= ({' '.join(flags)})"
    )
