"""Matching ids to the labels of a table, which may spell them as text or as numbers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Final

Spelling = Callable[[Any], Hashable]


def _exact(label: Hashable) -> Hashable:
    return label


def as_text(label: object) -> str:
    """The same for labels that look the same."""
    return " ".join(unicodedata.normalize("NFC", str(label)).split())


def as_number_text(label: object) -> str:
    """A spreadsheet or pandas turns 007 into 7, and 7 into 7.0."""
    whole = re.fullmatch(r"0*(\d+)(?:\.0*)?", text := as_text(label))
    return whole[1] if whole else text


def _in_any_case(label: object) -> str:
    return as_text(label).casefold()


SPELLINGS: Final = (_exact, as_text, as_number_text)
SPELLINGS_IN_ONE_FILE: Final = (*SPELLINGS, _in_any_case)


def places_of(
    wanted: Sequence[Hashable],
    labels: Sequence[Hashable],
    spellings: Sequence[Spelling] = SPELLINGS,
) -> dict[Hashable, int]:
    """Where each of `wanted` is among `labels`, if just one fits it and none fits two."""
    places: dict[Hashable, int] = {}
    for spelling in spellings:
        taken = set(places.values())
        asking, offered = defaultdict(list), defaultdict(list)
        for item in dict.fromkeys(wanted):
            if item not in places:
                asking[spelling(item)].append(item)
        if not asking:
            break
        for place, label in enumerate(labels):
            if place not in taken:
                offered[spelling(label)].append(place)
        for key, items in asking.items():
            if len(items) == len(offered[key]) == 1:
                places[items[0]] = offered[key][0]
    return places
