"""OR-Tools' routing solver with guided local search. Forbidden arcs are taken out of the model."""

import math

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from peers.integers import Integers

# Lets it report its best plan even if it never manages to serve every stop.
_MISSING_STOP = 10**12


def solve(problem, limits, seed):
    return {limit: _solve(problem, limit) for limit in limits}


def _solve(problem, seconds):
    whole = Integers(problem)
    fleet = [vehicle for vehicle in problem.vehicles for _ in range(whole.count_of(vehicle))]
    depots = [whole.depot_of(vehicle) for vehicle in fleet]
    manager = pywrapcp.RoutingIndexManager(len(whole.sites), len(fleet), depots, depots)
    model = pywrapcp.RoutingModel(manager)
    _add_costs(model, whole, fleet)
    _add_loads(model, whole, fleet)
    _add_times(model, manager, whole, fleet)
    _add_stops(model, manager, whole, fleet)

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(round(seconds * 1000))
    found = model.SolveWithParameters(settings)
    routes = []
    for number, vehicle in enumerate(fleet if found else ()):
        index, stops = found.Value(model.NextVar(model.Start(number))), []
        while not model.IsEnd(index):
            stops.append(whole.sites[manager.IndexToNode(index)].id)
            index = found.Value(model.NextVar(index))
        routes.append((vehicle.name, stops))
    return routes


def _add_costs(model, whole, fleet):
    rates = {round(vehicle.distance_cost) for vehicle in fleet}
    tables = {rate: model.RegisterTransitMatrix((whole.distance * rate).tolist()) for rate in rates}
    for number, vehicle in enumerate(fleet):
        model.SetArcCostEvaluatorOfVehicle(tables[round(vehicle.distance_cost)], number)
        model.SetFixedCostOfVehicle(whole(vehicle.fixed_cost), number)


def _add_loads(model, whole, fleet):
    for kind in {stop.kind for stop in whole.problem.stops}:
        demands = [
            whole(site.demand) if getattr(site, "kind", None) == kind else 0 for site in whole.sites
        ]
        capacities = [whole(vehicle.capacity) for vehicle in fleet]
        model.AddDimensionWithVehicleCapacity(
            model.RegisterUnaryTransitVector(demands), 0, capacities, True, kind
        )


def _add_times(model, manager, whole, fleet):
    problem = whole.problem
    if all(depot.window[1] == math.inf for depot in problem.depots):
        return
    services = np.array([whole(getattr(site, "service", 0)) for site in whole.sites])
    horizon = whole(max(depot.window[1] for depot in problem.depots))
    transit = model.RegisterTransitMatrix((whole.duration + services[:, None]).tolist())
    model.AddDimension(transit, horizon, horizon, False, "time")
    clock = model.GetDimensionOrDie("time")
    for stop in problem.stops:
        clock.CumulVar(manager.NodeToIndex(whole.index_of[stop.id])).SetRange(
            *map(whole, stop.windows[0])
        )
    for number, vehicle in enumerate(fleet):
        for index in (model.Start(number), model.End(number)):
            clock.CumulVar(index).SetRange(
                *map(whole, problem.depots[whole.depot_of(vehicle)].window)
            )
        if vehicle.max_duration is not None:
            clock.SetSpanUpperBoundForVehicle(whole(vehicle.max_duration), number)


def _add_stops(model, manager, whole, fleet):
    def forbid(index, site):
        barred = np.flatnonzero(whole.forbidden[site]).tolist()
        model.NextVar(index).RemoveValues([manager.NodeToIndex(other) for other in barred])

    for number, vehicle in enumerate(fleet):
        forbid(model.Start(number), whole.depot_of(vehicle))
    for stop in whole.problem.stops:
        index = manager.NodeToIndex(whole.index_of[stop.id])
        forbid(index, whole.index_of[stop.id])
        model.AddDisjunction([index], whole(stop.penalty, unbounded=_MISSING_STOP))
        if stop.vehicles is not None:
            barred = [at for at, vehicle in enumerate(fleet) if vehicle.name not in stop.vehicles]
            model.VehicleVar(index).RemoveValues(barred)
