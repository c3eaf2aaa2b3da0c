"""What it costs that this vehicle type serves a stop, and what the work there costs."""

from vrpbtw.kernels.bee import WorkingPlan
from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Instance, Record


@routine
def stop_costs_on(instance: Instance, working: WorkingPlan, route: Record, vehicle: int) -> float:
    cost, setups, position = 0.0, 0.0, working.nodes[route.start].next
    while position != route.end:
        cost += cost_of_stop(instance, position, vehicle)
        setups += working.details[position].setup if instance.rules[0].stops_interact else 0.0
        position = working.nodes[position].next
    return float(cost + instance.vehicles[vehicle].work_cost * setups)


@inlined
def cost_of_stop(instance: Instance, stop: int, vehicle: int) -> float:
    """But for its setup."""
    work = instance.vehicles[vehicle].work_cost * instance.sites[stop].service
    return float(
        work + (instance.on_vehicle[stop, vehicle].cost if len(instance.on_vehicle) else 0)
    )
