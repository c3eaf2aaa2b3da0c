"""What a search did."""

from collections.abc import Mapping
from typing import Final, Literal, TypeAlias, get_args

import attrs

StoppedBy: TypeAlias = Literal["iterations", "time_limit", "callback", "interrupt"]
STOPPED_BY: Final[tuple[StoppedBy, ...]] = get_args(StoppedBy)


@attrs.frozen(kw_only=True)
class Progress:
    """The best plan at one moment of a search.

    Attributes:
        iteration: Colony iterations finished; 0 for the first plans.
        seconds: Since the solve began, without one-time compilation.
        cost: The best plan's cost.
        unserved: How many required stops it leaves out.
    """

    iteration: int
    seconds: float
    cost: float
    unserved: int


@attrs.frozen(kw_only=True)
class Tally:
    """How often a phase or an operator was tried, and how often it gave a better plan."""

    tried: int = 0
    improved: int = 0


@attrs.frozen(kw_only=True)
class Stats:
    """What a search did. For an imported plan it is empty.

    Attributes:
        iterations: Colony iterations finished.
        seconds: The time taken, without one-time compilation.
        stopped_by: `"iterations"`, `"time_limit"`, `"callback"` or `"interrupt"`.
        history: The best plan each time it changed.
        phases: Tallies for `"construction"`, `"employed"`, `"onlooker"`, `"scout"` and
            `"recombination"`.
        operators: Tallies for each kind of move.
    """

    iterations: int = 0
    seconds: float = 0.0
    stopped_by: StoppedBy | None = None
    history: tuple[Progress, ...] = attrs.field(default=(), repr=False)
    phases: Mapping[str, Tally] = attrs.field(factory=dict, hash=False)
    operators: Mapping[str, Tally] = attrs.field(factory=dict, hash=False)
