"""A solution as JSON. The keys are the fields of its records."""

from __future__ import annotations

import hashlib
import json
from typing import TYPE_CHECKING, Final

import attrs

from vrpbtw.model.json_values import Json, plain
from vrpbtw.model.saved_problem import dump_problem
from vrpbtw.model.snapshot import Snapshot

if TYPE_CHECKING:
    from vrpbtw.plan.solution import Solution

FORMAT: Final = "vrpbtw.solution"
VERSION: Final = 1


def dump_solution(solution: Solution) -> Json:
    has_findings = bool(solution.unserved) or solution.lower_bound is not None
    figures = ("status", "cost", "distance", "duration", "lower_bound", "proof_note")
    document: Json = plain(
        {
            "format": FORMAT,
            "version": VERSION,
            "problem": solution._snapshot.statement.name,
            "problem_digest": problem_digest(solution._snapshot) if has_findings else None,
            **{name: getattr(solution, name) for name in figures},
            "routes": [attrs.asdict(route) for route in solution.routes],
            "unserved": [attrs.asdict(entry) for entry in solution.unserved],
            "stats": attrs.asdict(solution.stats),
        }
    )
    return document


def problem_digest(snapshot: Snapshot) -> str:
    """Ties a saved bound, or a reason, to the very problem that it was worked out on.

    Saved files hold it, so it must not change when the problem format gains a version.
    """
    content = dump_problem(snapshot.statement)
    del content["name"], content["version"]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
