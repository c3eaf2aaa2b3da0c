"""The formats of whole problems that `read_problem` knows, beside stop lists."""

import re
from collections.abc import Callable
from typing import Any, Final, NamedTuple

from vrpbtw.model.problem import Problem
from vrpbtw.readers.li_lim import LI_LIM, read_li_lim
from vrpbtw.readers.options import BenchmarkOptions
from vrpbtw.readers.solomon import read_solomon
from vrpbtw.readers.vroom_problem import is_vroom_problem, read_vroom_problem
from vrpbtw.readers.vrplib import read_vrplib


class ProblemFormat(NamedTuple):
    name: str
    """As in "a VRPLIB file"."""
    recognises: Callable[[Any], object]
    """Given the start of the text, or the parsed JSON: whether it is in this format."""
    read: Callable[[Any, str, BenchmarkOptions], Problem]
    """Given the text or the parsed JSON, the file's name, and the options."""
    takes: tuple[str, ...] = ("rounding", "customers", "unlimited_fleet")
    """Which of these three options apply; `read_problem` refuses the others."""


_VRPLIB: Final = re.compile(
    r"^[ \t]*(?:(?:DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*[:= ]|[A-Z_]+_SECTION\b)"
    r"|\A\s*NAME[ \t]*:[^,;]*$",
    re.IGNORECASE | re.MULTILINE,
)
_SOLOMON: Final = re.compile(r"^[ \t]*NUMBER[ \t]+CAPACITY\b", re.IGNORECASE | re.MULTILINE)

TEXT_FORMATS: Final[tuple[ProblemFormat, ...]] = (
    ProblemFormat("VRPLIB", _VRPLIB.search, read_vrplib),
    ProblemFormat("Solomon", _SOLOMON.search, read_solomon),
    ProblemFormat("Li and Lim", LI_LIM.match, read_li_lim, ("rounding", "unlimited_fleet")),
)
JSON_FORMATS: Final[tuple[ProblemFormat, ...]] = (
    ProblemFormat("VROOM input", is_vroom_problem, read_vroom_problem, ()),
)
"""Those of other programs."""
