"""Shipments, breaks, balance and the recipes of examples/own_rules.py, in OR-Tools' terms."""

import numpy as np
from generated import RECIPES

# For each unit by which a route falls short of its least stops or load.
_SHORTFALL = 10**7


def can_state(problem):
    """It spaces rests by the clock. That is the time worked only where nobody has to wait."""
    has_waits = len({stop.windows for stop in problem.stops}) > 1
    rests = [rest for vehicle in problem.vehicles for rest in vehicle.breaks]
    return not any(rest.after_driving or (rest.after_work and has_waits) for rest in rests)


def add_rules(model, manager, whole, fleet):
    for shipment in whole.problem.shipments:
        _add_shipment(model, manager, whole, shipment)
    for number, vehicle in enumerate(fleet):
        if vehicle.breaks:
            _add_breaks(model, manager, whole, number, *vehicle.breaks)
    for balance in whole.problem.balances:
        assert balance.by == "distance"
        _summed(model, "distance", whole.distance).SetGlobalSpanCostCoefficient(round(balance.cost))
    for rule in whole.problem.rules:
        _RECIPES[rule.name](model, whole, RECIPES[rule.name])


def _add_shipment(model, manager, whole, shipment):
    sites = whole.index_of[shipment.collect_at], whole.index_of[shipment.deliver_at]
    first, second = map(manager.NodeToIndex, sites)
    clock, solver = model.GetDimensionOrDie("time"), model.solver()
    model.AddPickupAndDelivery(first, second)
    solver.Add(model.VehicleVar(first) == model.VehicleVar(second))
    solver.Add(clock.CumulVar(first) <= clock.CumulVar(second))
    if shipment.max_ride is not None:
        longest = whole(shipment.max_ride + whole.sites[sites[0]].service)
        solver.Add(clock.CumulVar(second) <= clock.CumulVar(first) + longest)


def _add_breaks(model, manager, whole, number, lunch, rest):
    """A rest on either side of lunch. One that is not needed falls outside the route."""
    clock, day = model.GetDimensionOrDie("time"), whole(whole.sites[0].window[1])
    opens, closes = map(whole, lunch.window)
    intervals = [
        model.solver().FixedDurationIntervalVar(earliest, latest, whole(one.duration), False, "")
        for one, earliest, latest in ((rest, 0, closes), (lunch, opens, closes), (rest, opens, day))
    ]
    sites = (whole.sites[manager.IndexToNode(index)] for index in range(model.Size()))
    services = [whole(getattr(site, "service", 0)) for site in sites]
    clock.SetBreakIntervalsOfVehicle(intervals, number, services)
    clock.SetBreakDistanceDurationOfVehicle(whole(rest.after_work), whole(rest.duration), number)


def _summed(model, name, amounts):
    """A dimension that adds up an amount for each site, or for each leg."""
    register = model.RegisterTransitMatrix if amounts.ndim > 1 else model.RegisterUnaryTransitVector
    model.AddDimension(register(amounts.astype(int).tolist()), 0, int(amounts.sum()), True, name)
    return model.GetDimensionOrDie(name)


def _at_least(model, dimension, amount, price):
    """As a hard bound, it would forbid each route while that is being built."""
    for number in range(model.vehicles()):
        dimension.SetCumulVarSoftLowerBound(model.End(number), amount, price)


def _least_stops(model, whole, count):
    is_stop = np.arange(len(whole.sites)) >= len(whole.problem.depots)
    _at_least(model, _summed(model, "stops", is_stop), count, _SHORTFALL)


def _least_load(model, whole, amount):
    _at_least(
        model, model.GetDimensionOrDie("linehaul 0"), whole(amount), _SHORTFALL // whole.scale
    )


def _last_in_first_out(model, whole, _):
    model.SetPickupAndDeliveryPolicyOfAllVehicles(model.PICKUP_AND_DELIVERY_LIFO)


def _load_by_distance(model, whole, rate):
    _summed(model, "load", np.array([getattr(site, "demand", 0) for site in whole.sites]))
    _summed(model, "price", np.round(whole.distance * rate))
    for number in range(model.vehicles()):
        model.SetPathEnergyCostOfVehicle("load", "price", 1, number)


def _most_districts(model, whole, count):
    districts = np.array([site.info.get("district", "") for site in whole.sites])
    visits = [_summed(model, name, districts == name) for name in sorted(set(districts) - {""})]
    solver = model.solver()
    for end in map(model.End, range(model.vehicles())):
        entered = [solver.IsGreaterCstVar(one.CumulVar(end), 0) for one in visits]
        solver.Add(solver.Sum(entered) <= count)


_RECIPES = {
    "least_stops": _least_stops,
    "least_load": _least_load,
    "last_in_first_out": _last_in_first_out,
    "load_by_distance": _load_by_distance,
    "most_districts": _most_districts,
}
