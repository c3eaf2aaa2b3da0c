"""MAMUT-routing's solutions: routes and a cost."""

from typing import Any

from vrpbtw.basics.json_values import Json, list_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, as_draft
from vrpbtw.readers.plans.figures import stated_total


def is_mamut_plan(document: Any) -> bool:
    return isinstance(document, dict) and {"instance_name", "routes"} <= document.keys()


def read_mamut_plan(document: Json, snapshot: Snapshot) -> Draft:
    cost = document.get("cost")
    routes = as_draft(snapshot, list_of(document["routes"], "routes")).routes
    return Draft(routes, stated_total("cost", None if cost is None else str(cost)))
