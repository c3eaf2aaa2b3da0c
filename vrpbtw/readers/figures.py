"""Numbers that a file states, with the precision it states them to."""

from decimal import Decimal

from vrpbtw.plan.draft import Figure
from vrpbtw.readers.tokens import Line


def figure_in(line: Line, token: str) -> Figure:
    value = line.real(token)
    exponent = (
        Decimal(token.replace(",", ".")).as_tuple().exponent
        if len(token) < 40 and "e" not in token.lower()
        else None
    )
    if isinstance(exponent, int):
        return Figure(value, 10.0**exponent)
    return Figure(value, abs(value) * 1e-6)
