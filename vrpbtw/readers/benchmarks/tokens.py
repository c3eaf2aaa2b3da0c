"""Lines of numbers, as the benchmark formats have them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, NamedTuple

from vrpbtw.basics.errors import FormatError, ModelError, shown

_NUMBER: Final = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# Three digits after a comma could as well be thousands.
_DECIMAL_COMMA: Final = re.compile(r"[+-]?\d+,(?:\d{1,2}|\d{4,})", re.ASCII)
CUT_OFF: Final = "mend it, or copy the file again if it is cut off"


class Line(NamedTuple):
    source: str
    number: int
    text: str

    @property
    def tokens(self) -> list[str]:
        return self.text.split()

    def fields(self, layout: str, count: int, *, is_last: bool) -> list[str]:
        if (found := len(self.tokens)) != count:
            remedy = CUT_OFF if is_last and found < count else "mend the line"
            raise self.fail(f"found {found} values where {count} belong ({layout}); {remedy}")
        return self.tokens

    def fail(self, complaint: str) -> FormatError:
        return FormatError(f"{self.source}, line {self.number}: {complaint}")

    def real(self, token: str) -> float:
        spelt = token.replace(",", ".") if _DECIMAL_COMMA.fullmatch(token) else token
        if _NUMBER.fullmatch(spelt) and math.isfinite(value := float(spelt)):
            return value
        raise self._bad(token, "a number; write one such as 12.5")

    def whole(self, token: str) -> int:
        value = self.real(token)
        if not value.is_integer():
            raise self._bad(token, "a whole number; write one")
        return int(value)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Say which line an error of the builder comes from."""
        try:
            yield
        except ModelError as error:
            raise self.fail(str(error)) from None

    def _bad(self, token: str, wanted: str) -> FormatError:
        column = self.text.find(token) + 1
        return FormatError(
            f"{self.source}, line {self.number}, column {column}: {shown(token)} is not {wanted}"
        )


def lines_of(text: str, source: str) -> Iterator[Line]:
    """The lines that are neither blank nor comments."""
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if (bare := match[0].strip()) and not bare.startswith("#"):
            yield Line(source, number, match[0])
