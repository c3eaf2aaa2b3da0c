"""The JSON that VROOM answers with. Its job ids must be the problem's stop ids."""

import warnings
from typing import Any

import attrs

from vrpbtw.model.checks import as_number
from vrpbtw.model.errors import InputWarning, ModelError, did_you_mean, shown
from vrpbtw.model.json_values import Json, list_of
from vrpbtw.model.snapshot import Snapshot
from vrpbtw.plan.draft import Draft, Figure, StatedTimes, StatedVisit, draft_route
from vrpbtw.readers.ids import id_matcher

_STOP_STEPS = ("job", "pickup", "delivery")


def read_vroom(document: Json, snapshot: Snapshot) -> Draft:
    if document.get("code") not in (None, 0, "0"):
        raise ModelError(f"VROOM failed with {shown(document.get('error'))}; give a solved plan")
    stop_of = id_matcher(snapshot.site_of)
    routes = []
    for index, route in enumerate(list_of(document.get("routes"), "routes")):
        where = f"routes[{index}]"
        steps = list_of(_object(route, where).get("steps"), f"{where}.steps")
        for step in steps:
            if _object(step, f"a step of {where}").get("type") not in (
                *_STOP_STEPS,
                "start",
                "end",
                "break",
            ):
                raise ModelError(f"{where} has a step of type {shown(step.get('type'))}; mend it")
        jobs = [step for step in steps if step["type"] in _STOP_STEPS]
        ids = [stop_of(job.get("id", job.get("job"))) for job in jobs]
        label, number = route.get("description"), route.get("vehicle")
        vehicle = label if isinstance(label, str) and label in snapshot.vehicles else None
        if vehicle is None and label and (hint := did_you_mean(label, snapshot.vehicles)):
            _warn(f"VROOM's vehicle {shown(label)} is no vehicle type{hint}, so any may drive it")
        if any(step["type"] == "break" for step in steps):
            _warn("VROOM's breaks are not part of the problem, and are not checked")
        draft = draft_route(snapshot, number if type(number) is int else index + 1, ids, vehicle)
        routes.append(attrs.evolve(draft, stated_times=_times(steps, jobs, where)))
    cost = _object(document.get("summary", {}), "summary").get("cost")
    stated = None if cost is None else Figure(as_number(cost, "summary.cost"), 1.0)
    return Draft(tuple(routes), stated_cost=stated, cost_may_be_travel_time=True)


def _times(steps: list[Json], jobs: list[Json], where: str) -> StatedTimes | None:
    if not jobs or steps[0]["type"] != "start" or not all("arrival" in step for step in steps):
        return None

    def seconds(step: Json, *names: str) -> float:
        return sum(as_number(step.get(name, 0), f"{where}: {name}") for name in names)

    visits = tuple(
        StatedVisit(seconds(job, "arrival"), seconds(job, "arrival", "setup", "waiting_time"))
        for job in jobs
    )
    end = seconds(steps[-1], "arrival") if steps[-1]["type"] == "end" else None
    return StatedTimes(seconds(steps[0], "arrival"), visits, end, last_digit=1.0)


def _object(value: Any, where: str) -> Json:
    if not isinstance(value, dict):
        raise ModelError(f"{where} is {shown(value)}; give an object")
    return value


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)
