"""The keys and sections of a VRPLIB or TSPLIB file, before they are given a meaning."""

import re
from collections.abc import Collection
from typing import Final

from vrpbtw.model.errors import FormatError, did_you_mean, listed, shown
from vrpbtw.readers.tokens import Line, lines_of

_ENTRY: Final = re.compile(r"\s*([A-Za-z][A-Za-z_0-9]*)\s*[:=]?(.*)")
CUT_OFF: Final = "mend it, or copy the file again if it is cut off"


class Document:
    def __init__(self, text: str, source: str, known: Collection[str], ignored: Collection[str]):
        self.source = source
        self.keys: dict[str, tuple[Line, str]] = {}
        self.sections: dict[str, tuple[Line, list[Line]]] = {}
        self.comments: list[str] = []
        self.has_end = False
        skipped = {name.upper() for name in ignored}
        rows: list[Line] | None = None
        for line in lines_of(text, source):
            entry = _ENTRY.fullmatch(line.text)
            if self.has_end:
                raise line.fail("there is text after EOF; remove one or the other")
            if entry is None or entry[1].lower() in ("nan", "inf"):
                if rows is None:
                    raise line.fail(
                        f"{shown(line.text.strip())} is in no section; head it with one"
                    )
                rows.append(line)
                continue
            name, value = entry[1].upper(), entry[2].strip()
            rows = None
            if name == "EOF":
                self.has_end = True
            elif name == "COMMENT":
                self.comments.append(value)
            elif name in skipped:
                rows = []
            elif name not in known:
                raise line.fail(
                    f"{shown(entry[1])} is unknown{did_you_mean(name, known)}, and it might be a "
                    f"rule; remove it, or skip it with ignore=[{name!r}] (--ignore {name})"
                )
            elif name in self.keys or name in self.sections:
                raise line.fail(f"{name} is given twice; keep one")
            elif name.endswith("_SECTION"):
                rows = [line._replace(text=value)] if value else []
                self.sections[name] = line, rows
            else:
                self.keys[name] = line, value.strip('"')

    def word(self, key: str, choices: Collection[str], default: str) -> str:
        if key not in self.keys:
            return default
        line, value = self.keys[key]
        if value.upper() not in choices:
            raise line.fail(
                f"{key} {shown(value)} is not supported; use one of {listed(choices, most=20)}"
            )
        return value.upper()

    def real(self, key: str) -> float | None:
        return self.keys[key][0].real(self.keys[key][1]) if key in self.keys else None

    def whole(self, key: str) -> int | None:
        return self.keys[key][0].whole(self.keys[key][1]) if key in self.keys else None

    def require(self, name: str) -> None:
        if name not in self.keys and name not in self.sections:
            raise FormatError(f"{self.source} has no {name}; {CUT_OFF}")

    def rows(self, section: str, count: int, width: int | None) -> dict[int, list[float]]:
        """The values after each of the numbers 1 to `count`; empty without the section."""
        if section not in self.sections:
            return {}
        heading, lines = self.sections[section]
        rows: dict[int, list[float]] = {}
        for line in lines:
            first, *values = line.text.split()
            number = line.whole(first)
            if number == -1 and not values and line is lines[-1]:
                continue
            if width is not None and len(values) != width:
                raise line.fail(
                    f"a row of {section} has a number and {width} more, "
                    f"but this has {len(values)} more; {CUT_OFF}"
                )
            if not 1 <= number <= count or number in rows:
                raise line.fail(f"{section} must list each of 1 to {count} once; mend {number}")
            rows[number] = [line.real(value) for value in values]
        if len(rows) < count:
            raise heading.fail(f"{section} has {len(rows)} of its {count} rows; {CUT_OFF}")
        return rows

    def numbers(self, section: str) -> tuple[list[tuple[Line, int]], bool]:
        """A list of whole numbers, and whether -1 ended it."""
        _, lines = self.sections[section]
        found = [(line, line.whole(token)) for line in lines for token in line.text.split()]
        is_closed = bool(found) and found[-1][1] == -1
        while found and found[-1][1] == -1:
            found.pop()
        return found, is_closed
