"""A solution as JSON. The keys are the fields of its records."""

import hashlib
import json
from typing import Final

import attrs

from vrpbtw.basics.json_values import Json, plain
from vrpbtw.export.record import record_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.outcome import Outcome
from vrpbtw.saved.past import dump_record
from vrpbtw.saved.problems import dump_problem

FORMAT: Final = "vrpbtw.solution"
VERSION: Final = 3


def dump_solution(outcome: Outcome) -> Json:
    has_findings = bool(outcome.unserved) or outcome.lower_bound is not None
    figures = ("status", "cost", "distance", "duration", "lower_bound", "proof_note")
    document: Json = plain(
        {
            "format": FORMAT,
            "version": VERSION,
            "problem": outcome.snapshot.statement.name,
            "problem_digest": problem_digest(outcome.snapshot) if has_findings else None,
            **{name: getattr(outcome, name) for name in figures},
            "costs": outcome.report.costs,
            "now": outcome.snapshot.now,
            "unserved": [attrs.asdict(entry) for entry in outcome.unserved],
            "stats": attrs.asdict(outcome.stats),
        }
    )
    return document | dump_record(record_of(outcome.snapshot, outcome.routes))


def problem_digest(snapshot: Snapshot) -> str:
    """Ties a saved bound, or a reason, to the very problem that it was worked out on.

    Saved files hold it, so it must not change when the problem format gains a version.
    """
    content = dump_problem(snapshot.statement)
    del content["name"], content["version"]
    for record in (*content["depots"], *content["stops"], *content["vehicles"]):
        record.pop("info", None)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
