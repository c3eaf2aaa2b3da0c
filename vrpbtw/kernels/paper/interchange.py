"""The λ-interchange: swap up to λ consecutive stops of one route with up to λ of another."""

from vrpbtw.kernels.compiling.jit import inlined, routine
from vrpbtw.kernels.instance import Indices, Records
from vrpbtw.kernels.paper.layout import LEAST_GAIN, Layout, PaperInstance, route_distance, set_route
from vrpbtw.kernels.route.windows import departure_after


@routine
def best_interchange(
    instance: PaperInstance, layout: Layout, one: int, other: int, longest: int
) -> float:
    """Apply the best improving swap between two routes, and return the change in distance."""
    ours, theirs = layout.calls[one], layout.calls[other]
    our_size, their_size = layout.sizes[one], layout.sizes[other]
    best_change = -LEAST_GAIN * route_distance(layout, one)
    best = (0, 0, 0, 0)
    for our_first in range(1, our_size + 2):
        for their_first in range(1, their_size + 2):
            # A string can be only as long as the other route can get through in time.
            our_most = _most_that_follow(
                instance,
                theirs,
                their_first,
                ours,
                our_first,
                min(longest, our_size + 1 - our_first),
            )
            their_most = _most_that_follow(
                instance,
                ours,
                our_first,
                theirs,
                their_first,
                min(longest, their_size + 1 - their_first),
            )
            for given in range(our_most + 1):
                for taken in range(their_most + 1):
                    change = _change(instance, ours, our_first, given, theirs, their_first, taken)
                    change += _change(instance, theirs, their_first, taken, ours, our_first, given)
                    if (
                        change < best_change
                        and _fits(
                            instance, ours, our_size, our_first, given, theirs, their_first, taken
                        )
                        and _fits(
                            instance, theirs, their_size, their_first, taken, ours, our_first, given
                        )
                    ):
                        best_change, best = change, (our_first, given, their_first, taken)
    our_first, given, their_first, taken = best
    if given + taken == 0:
        return 0.0
    _splice(layout.spare[0], ours, our_size, our_first, given, theirs, their_first, taken)
    _splice(layout.spare[1], theirs, their_size, their_first, taken, ours, our_first, given)
    set_route(instance, layout, one, layout.spare[0, : our_size - given + taken])
    set_route(instance, layout, other, layout.spare[1, : their_size - taken + given])
    return best_change


@inlined
def _most_that_follow(
    instance: PaperInstance, calls: Records, first: int, donor: Records, donor_first: int, most: int
) -> int:
    here, clock = calls[first - 1].site, calls[first - 1].earliest_departure
    if calls[first - 1].rank > donor[donor_first].rank:
        return 0
    for length in range(most):
        stop = donor[donor_first + length].site
        arrival = clock + instance.duration[here, stop]
        if arrival > instance.sites[stop].closes:
            return length
        here, clock = stop, departure_after(instance.windows, instance.sites[stop], arrival)
    return most


@inlined
def _change(
    instance: PaperInstance,
    calls: Records,
    first: int,
    given: int,
    donor: Records,
    donor_first: int,
    taken: int,
) -> float:
    """In one route, at the joints only: the legs inside the two strings just change sides."""
    before, after = calls[first - 1], calls[first + given]
    old = before.onward + (calls[first + given - 1].onward if given else 0.0)
    if taken == 0:
        return float(instance.distance[before.site, after.site] - old)
    head, tail = donor[donor_first].site, donor[donor_first + taken - 1].site
    return float(instance.distance[before.site, head] + instance.distance[tail, after.site] - old)


@inlined
def _fits(
    instance: PaperInstance,
    calls: Records,
    size: int,
    first: int,
    given: int,
    donor: Records,
    donor_first: int,
    taken: int,
) -> bool:
    before, after = calls[first - 1], calls[first + given]
    here, clock, rank = before.site, before.earliest_departure, before.rank
    linehaul_load = before.linehaul_load + (
        calls[size].linehaul_load - calls[first + given - 1].linehaul_load
    )
    backhaul_load = before.backhaul_load + (
        calls[size].backhaul_load - calls[first + given - 1].backhaul_load
    )
    for position in range(donor_first, donor_first + taken):
        stop = donor[position].site
        site = instance.sites[stop]
        clock = departure_after(instance.windows, site, clock + instance.duration[here, stop])
        linehaul_load += site.demand * (1 - site.rank)
        backhaul_load += site.demand * site.rank
        here, rank = stop, donor[position].rank
    return bool(
        rank <= after.rank
        and clock + instance.duration[here, after.site] <= after.latest_arrival
        and max(linehaul_load, backhaul_load) <= instance.vehicles[0].capacity
    )


@routine
def _splice(
    stops: Indices,
    calls: Records,
    size: int,
    first: int,
    given: int,
    donor: Records,
    donor_first: int,
    taken: int,
) -> None:
    for position in range(1, size - given + taken + 1):
        if position < first:
            stops[position - 1] = calls[position].site
        elif position < first + taken:
            stops[position - 1] = donor[donor_first + position - first].site
        else:
            stops[position - 1] = calls[position - taken + given].site
