"""A problem as JSON. The keys are the builder's arguments, so the builder checks a loaded file."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Final

import attrs

from vrpbtw.model.checks import as_choice
from vrpbtw.model.errors import ModelError, shown
from vrpbtw.model.fleet import VehicleType
from vrpbtw.model.json_values import Json, check_version, fields_of, list_of, plain
from vrpbtw.model.sites import Site
from vrpbtw.model.snapshot import Statement
from vrpbtw.model.travel.base import Travel
from vrpbtw.model.travel.saved import dump_node, dump_travel, load_node, load_travel

if TYPE_CHECKING:
    from vrpbtw.model.problem import Problem

FORMAT: Final = "vrpbtw.problem"
VERSION: Final = 1

_SETTINGS: Final = ("name", "precedence", "backhaul_only_routes", "time_unit")
_PARTS: Final = ("depots", "stops", "vehicles", "locks", "travel_models", "travel")
_PLACE: Final = ("x", "y", "lat", "lon", "node")
_STOP_TERMS: Final = ("demand", "window", "service", "penalty", "skills", "vehicles")


def dump_problem(statement: Statement) -> Json:
    used = [statement.travel, *(vehicle.travel for vehicle in statement.vehicles)]
    models = list({id(travel): travel for travel in used if travel is not None}.values())
    place_of = {id(travel): index for index, travel in enumerate(models)}

    def record(item: Site | VehicleType) -> Json:
        saved = {}
        for field in attrs.fields(type(item)):
            value = getattr(item, field.name)
            if field.name == "travel" and value is not None:
                saved["travel"] = place_of[id(value)]
            elif field.name == "node" and value is not None:
                saved["node"] = dump_node(value)
            elif field.name == "capacity" and value == math.inf:
                continue
            elif value != field.default:
                saved["window" if field.name == "windows" else field.name] = plain(value)
        return saved

    sites = statement.stops + statement.depots
    return {
        "format": FORMAT,
        "version": VERSION,
        **{name: getattr(statement, name) for name in _SETTINGS},
        "depots": [record(depot) for depot in statement.depots],
        "stops": [record(stop) for stop in statement.stops],
        "vehicles": [record(vehicle) for vehicle in statement.vehicles],
        "locks": [{"vehicle": lock.vehicle, "stops": list(lock.stops)} for lock in statement.locks],
        "travel": place_of.get(id(statement.travel)),
        "travel_models": [dump_travel(travel, sites) for travel in models],
    }


def load_problem(problem_class: type[Problem], document: Json) -> Problem:
    check_version(document, VERSION)
    fields_of(document, "the problem", ("format", "version"), _SETTINGS + _PARTS)
    problem = problem_class(**{name: document[name] for name in _SETTINGS if name in document})

    def items(part: str) -> list[tuple[Any, str]]:
        values = list_of(document.get(part, []), part)
        return [(value, f"{part}[{index}]") for index, value in enumerate(values)]

    def site(saved: Any, where: str, required: tuple[str, ...], terms: tuple[str, ...]) -> Json:
        given = fields_of(saved, where, required, _PLACE + terms)
        return {**given, "node": load_node(given.get("node"))}

    models = [load_travel(saved, where) for saved, where in items("travel_models")]

    def travel(index: Any, where: str) -> Travel | None:
        if index is not None and (type(index) is not int or not 0 <= index < len(models)):
            raise ModelError(f"{where} is {shown(index)}; give a place in travel_models, from 0")
        return None if index is None else models[index]

    for saved, where in items("depots"):
        problem.add_depot(**site(saved, where, ("id",), ("window",)))
    for saved, where in items("stops"):
        given = site(saved, where, ("id", "kind"), _STOP_TERMS)
        kind = as_choice(given.pop("kind"), ("linehaul", "backhaul"), f"{where}.kind")
        (problem.add_linehaul if kind == "linehaul" else problem.add_backhaul)(**given)
    for saved, where in items("vehicles"):
        given = dict(fields_of(saved, where, ("name",), list(attrs.fields_dict(VehicleType))))
        if isinstance(capacity := given.get("capacity"), dict):
            given["capacity"] = {k: math.inf if v is None else v for k, v in capacity.items()}
        given["travel"] = travel(given.get("travel"), f"{where}.travel")
        problem.add_vehicles(**given)
    for saved, where in items("locks"):
        problem.lock(**fields_of(saved, where, ("vehicle", "stops"), ()))
    if default := travel(document.get("travel"), "travel"):
        problem.set_travel(default)
    return problem
