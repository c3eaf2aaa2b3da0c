"""Matching what a file calls a stop or a vehicle type to the problem's own ids."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from vrpbtw.model.checks import Id


def id_matcher(known: Iterable[Id]) -> Callable[[Any], Any]:
    """Gives the id that is meant: a cell holds 7 as "7", and a spreadsheet turns "007" into 7.

    What matches no id, or several, is given back as it is.
    """
    ids = set(known)
    by_spelling: list[dict[str, list[Id]]] = [{}, {}]
    for id in ids:
        for index, spelling in zip(by_spelling, _spellings(id), strict=True):
            index.setdefault(spelling, []).append(id)

    def match(given: Any) -> Any:
        if not isinstance(given, str | int) or given in ids:
            return given
        for index, spelling in zip(by_spelling, _spellings(given), strict=True):
            if len(candidates := index.get(spelling, [])) == 1:
                return candidates[0]
        return given

    return match


def _spellings(id: Id) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", str(id).strip())
    number = re.fullmatch(r"0*(\d+?)(?:[.,]0+)?", text[:400])
    return text, number[1] if number else text
