"""JSON text, parsed within the limits."""

import json
import re
from itertools import accumulate
from typing import Any

from vrpbtw.model.errors import FormatError, shown
from vrpbtw.model.limits import MAX_NESTING


def is_json(text: str, source: str) -> bool:
    """By its content; or by its name, so that broken JSON is reported as that."""
    return bool(text) and bool(
        re.match(r'\s*(\{|\[\s*[\[\]{"\d])', text) or source.lower().endswith(".json")
    )


def read_json(text: str, source: str) -> Any:
    too_deep = FormatError(f"{source} is nested over {MAX_NESTING} deep, the limit; check the file")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if key in entries:
                raise FormatError(f"{source}: an object has the key {shown(key)} twice; keep one")
            entries[key] = value
        return entries

    try:
        document = json.loads(text, object_pairs_hook=without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated string")
        raise FormatError(
            f"{source}, line {error.lineno}, column {error.colno}: {error.msg}; "
            f"mend the JSON{', or copy the file again if it is cut off' * is_cut}"
        ) from None
    except RecursionError:
        raise too_deep from None
    except FormatError:
        raise
    except ValueError:
        raise FormatError(f"{source} has a number with thousands of digits; mend it") from None
    brackets = re.findall(r"[\[\]{}]", re.sub(r'"[^"\\]*(?:\\.[^"\\]*)*"', "", text))
    if max(accumulate(1 if mark in "[{" else -1 for mark in brackets), default=0) > MAX_NESTING:
        raise too_deep
    return document


def _number(text: str) -> float:
    """Some tools write the id or the count 7 as 7.0."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
