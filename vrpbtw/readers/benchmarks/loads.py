"""Loads and shipments, as the formats of other solvers give them."""

from collections.abc import Mapping, Sequence

from vrpbtw.basics.errors import ModelError


def as_load(values: Sequence[float]) -> float | dict[str, float]:
    """These formats tell dimensions by position, so we name them "dim1", "dim2" and so on."""
    if len(values) == 1:
        return values[0]
    return {f"dim{number}": value for number, value in enumerate(values, 1)}


def paired_stops(rows: Mapping[int, tuple[float, float, float]]) -> list[tuple[int, int]]:
    """The shipments, from each node's demand, its pickup's number and its delivery's.

    A pickup has a positive demand and names its delivery. That has the negative, and names it back.
    """
    pairs = []
    for node, (demand, pickup, delivery) in rows.items():
        if not (pickup or delivery or demand):
            continue
        if bool(pickup) == bool(delivery) or (demand < 0 if delivery else demand > 0):
            raise ModelError(
                f"node {node} is neither a pickup nor a delivery; give it a positive demand and "
                "its delivery's number, or a negative one and its pickup's"
            )
        other = pickup or delivery
        if other not in rows:
            raise ModelError(f"node {node} is paired with {other:g}, which has no row; add it")
        if rows[int(other)] != ((-demand, node, 0) if delivery else (-demand, 0, node)):
            raise ModelError(
                f"node {node} is paired with {other:g}; give that one the demand {-demand:g} "
                f"and {node} as its {'pickup' if delivery else 'delivery'}"
            )
        if delivery:
            pairs.append((node, int(delivery)))
    return pairs
