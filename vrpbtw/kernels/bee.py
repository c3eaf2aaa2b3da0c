"""A bee's working memory: its plans, the move it is trying, and the routes it has seen.

A route is a doubly linked list of nodes. Node i is stop i; each route also has a start node and
an end node of its own. Route 0 is no route: it holds the stops that are not placed.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.instance import Floats, Indices, Instance, Records, record_type
from vrpbtw.kernels.labels import Timetables, new_timetables

NO_ROUTE: Final = 0
NO_NODE: Final = -1
NO_VEHICLE: Final = -1
SPARE_SLOTS: Final = 2
"""Beside the routes in use: route 0, and one that is open but still empty."""

NODE: Final = record_type(
    next=np.uint32,
    previous=np.uint32,
    route=np.uint32,
    site=np.uint32,
    distance=np.float64,  # of the leg to the next node
    travel=np.float64,  # the duration of that leg, with the setup, reload and rest of its `DETAIL`
    busy=np.float64,  # the time from the start through this node's service, without waiting
    earliest_departure=np.float64,  # infinite once the route has missed a window
    latest_arrival=np.float64,  # that still lets the rest of the route keep its windows
    listed_in=np.uint32,  # the last search for a place that listed that leg
    rank=np.int8,  # the least that the next stop may have
    rank_in=np.int8,  # the most that the stop before may have
    locked=np.bool_,
    is_member=np.bool_,  # a stop that this bee may move
)

# A reload is no node, but a detour on a leg. So is a rest, until the route is scheduled again.
DETAIL: Final = record_type(
    setup=np.float64,  # done at this node
    driving=np.float64,  # on the whole leg to the next node
    driving_to_reload=np.float64,
    leave_by=np.float64,  # to reach the reload in time
    arrives_from=np.float64,  # at the next node, after waiting for the depot and the goods
    rest=np.float64,  # that the last schedule took on this leg
    clock=np.float64,  # under traffic: about when this leg begins, which sets its pace
    rest_at=np.float64,  # about when, on the clock of `earliest_departure`
    latest_on_time=np.float64,  # the latest arrival that adds no lateness
    release_before=np.float64,  # the latest of its trip's stops up to this one
    release_after=np.float64,  # and from this one on
    latest_release=np.float64,  # that its trip can bear up to this node
    since_loading=np.float64,  # as `busy`, but from the beginning of its trip
    reload=np.uint32,  # the depot that the leg calls at
    trip=np.uint32,
)

ROUTE: Final = record_type(
    linehaul_load=np.float64,  # in the first dimension
    backhaul_load=np.float64,
    top_capacity=np.float64,  # of its vehicle or any upgrade
    excess_load=np.float64,  # summed over dimensions and trips
    overload=np.float64,  # that, plus its weighted bridges and overrun of `max_duration`
    distance=np.float64,
    driving=np.float64,
    busy=np.float64,
    earliest_end=np.float64,
    latest_start=np.float64,
    duration=np.float64,
    lateness=np.float64,  # its cost
    stop_costs=np.float64,
    own_cost=np.float64,  # by the user's own rules, when they were last asked
    strain=np.float64,  # what the search charges it for the sake of balance
    distance_strain=np.float64,  # and for a further unit of distance, and of time
    time_strain=np.float64,
    cost=np.float64,
    surcharge=np.float64,  # on each of its stops, while the search tries to do without it
    toll=np.float64,  # by what share its overload costs more than the usual price
    rebate=np.float64,  # the part of its fixed cost that the surcharge stands for
    key=np.uint64,
    index=np.uint32,
    vehicle=np.uint32,
    size=np.int32,  # 0 for a vacant route
    reloads=np.int32,
    locked_size=np.int32,
    lacking=np.int32,  # how many more stops it needs, such as the deliveries of its shipments
    start=np.uint32,  # nodes
    end=np.uint32,
    anchor=np.uint32,  # the last locked node, or the start
    junction=np.uint32,  # the last node of rank 0
    cut=np.uint32,  # the node before the string that this move removed
    has_peaks=np.bool_,  # `WorkingPlan.peaks` is up to date for it
    is_sound=np.bool_,  # it kept every rule when it was last worked out in full
    is_sound_so_far=np.bool_,  # it would be sound but for what is `lacking`, or a refusal
    is_refused=np.bool_,  # by an own rule
    is_touched=np.bool_,  # by this move
    is_ruined=np.bool_,  # this move has cut a string from it
    is_outdated=np.bool_,  # in the best plan: the kept plan has changed it since
)

STATE: Final = record_type(
    random=np.uint64,
    cost=np.float64,  # of the kept plan, with penalties
    missing=np.int64,  # required stops that it leaves out
    overloaded=np.int64,  # its routes with an overload
    balance_cost=np.float64,  # of the kept plan, on top of that
    best_cost=np.float64,
    best_missing=np.int64,
    search=np.uint32,  # counts the searches for a place
    move=np.int64,  # counts the moves
    route_limit=np.int64,  # no route from this one on has been used
    first_vacant=np.int64,  # no route before this one is vacant
    pending_count=np.int64,
    touched_count=np.int64,
    left_out_count=np.int64,
    outdated_count=np.int64,
    pooled_routes=np.int64,
    pooled_stops=np.int64,
    counts_absences=np.bool_,  # it trades cost, and even served stops, for a way to serve them all
)

# While it searches, a bee may overload a route by up to `leeway`, at `price` for each unit. Each
# move changes the price by up to `rate`, so that about `target` routes are overloaded.
OVERLOADING: Final = record_type(
    leeway=np.float64,
    price=np.float64,
    target=np.float64,
    rate=np.float64,
)

EFFORT: Final = record_type(
    is_careful=np.bool_,  # places are priced by trial, and every change is scheduled exactly
    sees_every_route=np.bool_,  # however large the problem is
    mark=np.int64,  # counts the checks of shipments and relations
    host=np.int64,  # if it is not NO_ROUTE, the only route on which to look for a place
    consults=np.bool_,  # own rules are asked about every change, and not only in the end
    guesses=np.bool_,  # or else their answers are guessed at
    fills_refused=np.bool_,  # a route that they refuse gets more stops, and not fewer
    has_given_up=np.bool_,  # on asking them, as one has failed or the time is over
    answers=np.int64,  # that they have given
    objections=np.int64,  # those that were not 0
    likeness=np.int64,  # by which guesses are made
)

# Where a check of a route last met a relation.
SIGHTING: Final = record_type(mark=np.int64, step=np.int64, trip=np.int64, rank=np.int64)
ANSWER: Final = record_type(key=np.uint64, cost=np.float64)
_REMEMBERED_ANSWERS: Final = 2**15
_LIKENESSES: Final = 3

# The strain on a route is `floor` times its figure, and rises more steeply above `cap`, until it
# takes the whole of the balance's cost at `width` above it.
STRAINING: Final = record_type(
    floor=np.float64, cap=np.float64, width=np.float64, is_pinned=np.bool_
)

# A leg by the node that it leaves, and how far its nearer end is from the stop; 0 if unknown.
LISTED_LEG: Final = record_type(
    least=np.float64,  # that the stop would add there
    after=np.uint32,
    distance=np.float32,
    duration=np.float32,
)

# Where a stop could go, and with it the other stop of its shipment.
PLACE: Final = record_type(
    cost=np.float64,
    after=np.int64,  # the node to follow, or NO_NODE for a new route
    partner_after=np.int64,  # NO_NODE if the stop goes alone
    vehicle=np.int64,  # the route's own or an upgrade; NO_VEHICLE if there is no place
    reload_in=np.uint32,  # the depots to call at just before and just after
    reload_out=np.uint32,
)

# A route outside a plan. Its stops are `size` entries of a flat array, from `first` on; a second
# array has, for each, the depot at which the vehicle reloads just before.
TOUR: Final = record_type(
    cost=np.float64, key=np.uint64, first=np.int64, size=np.int64, vehicle=np.int64
)

OPERATORS: Final = (
    "string removal",
    "tail swap",
    "reversal",
    "vehicle change",
    "graft",
    "route split",
    "route removal",
    "group insertion",
    "reload change",
    "trip exchange",
)
STRING_REMOVAL, TAIL_SWAP, REVERSAL, VEHICLE_CHANGE, GRAFT, ROUTE_SPLIT = range(6)
ROUTE_REMOVAL, GROUP_INSERTION, RELOAD_CHANGE, TRIP_EXCHANGE = range(6, len(OPERATORS))


class PlanCopy(NamedTuple):
    nodes: Records
    routes: Records
    details: Records
    """[node]; empty unless the problem `has_details`."""
    loads: Floats
    """[route, side, dimension]: the sums of `Instance.demands`, if it `has_load_rules`."""


class WorkingPlan(NamedTuple):
    """The plan that moves change: the fields of a copy, and what only it needs."""

    nodes: Records
    routes: Records
    details: Records
    loads: Floats
    overloading: Records
    """One record."""
    effort: Records
    """One record."""
    free: NDArray[np.int64]
    """[vehicle]: how many are not in use; last, how many more routes there may be in all."""
    peaks: Floats
    """[node, part, dimension]; see `route/loads.py`."""
    marks: NDArray[np.int64]
    """[stop]: the last check of shipments that passed it."""
    sightings: Records
    """[relation]"""
    straining: Records
    """[balance]"""
    answers: Records
    """A hash table of what own rules have said."""
    guesses: Records
    """[likeness, slot]: what they have added for a stop; see `rules/guesses.py`."""
    accuracies: Floats
    question: Indices
    """The route that they are being asked about."""
    timetables: Timetables
    spare: PlanCopy
    """Holds a route during a trial."""


class Move(NamedTuple):
    state: Records
    """One record."""
    pending: Indices
    """The stops that this move tries to place."""
    pending_in: NDArray[np.int64]
    """[stop]: the last move in which it was pending."""
    sort_keys: Floats
    touched: Indices
    """The routes that this move has changed."""
    legs: Records
    """Where the stop in hand might go."""
    places: Records
    """The best place found for it, and the one that is being priced."""


class Pool(NamedTuple):
    tours: Records
    stops: Indices
    reloads: Indices
    slots: Indices
    """A hash table of 1 + the tour's index; its size is a power of two."""


class Bee(NamedTuple):
    working: WorkingPlan
    move: Move
    kept: PlanCopy
    """The last plan accepted; a rejected move is undone from it."""
    best: PlanCopy
    outdated: Indices
    """The routes in which `best` differs from `kept`."""
    members: Indices
    left_out: Indices
    """The required stops that `kept` leaves out."""
    left_out_at: Indices
    """[stop]: where in `left_out` it is, if it is."""
    absences: Floats
    """[stop]: how often it has been left out."""
    pool: Pool
    tallies: NDArray[np.int64]
    """[operator, 0 tried | 1 improved]"""


def new_bee(
    instance: Instance,
    members: Indices,
    free: NDArray[np.int64],
    seed: int,
    pool_size: int = 0,
    most_routes: int = 2**32,
) -> Bee:
    """A bee with no routes yet, which may move `members` and use the `free` vehicles."""
    rules = instance.rules[0]
    stops, dimensions = int(rules["stop_count"]), instance.capacities.shape[1]
    route_count = SPARE_SLOTS + min(len(members), int(free.sum()), most_routes)
    node_count = stops + 2 * route_count
    answer_count = _REMEMBERED_ANSWERS * rules["has_own_rules"]
    state = np.zeros(1, STATE)
    state["random"], state["route_limit"], state["first_vacant"], state["move"] = seed, 1, 1, 1

    def indices(count: int) -> Indices:
        return np.zeros(count, np.uint32)

    def plan() -> PlanCopy:
        return PlanCopy(
            np.zeros(node_count, NODE),
            np.zeros(route_count, ROUTE),
            np.zeros(node_count * rules["has_details"], DETAIL),
            np.zeros((route_count * rules["has_load_rules"], 2, dimensions)),
        )

    working = WorkingPlan(
        *plan(),
        overloading=np.zeros(1, OVERLOADING),
        effort=np.zeros(1, EFFORT),
        free=np.append(free, route_count - SPARE_SLOTS).astype(np.int64),
        peaks=np.zeros((node_count * rules["tracks_peaks"], 4, dimensions)),
        marks=np.zeros(stops, np.int64),
        sightings=np.zeros(len(instance.relations.records), SIGHTING),
        straining=np.zeros(len(instance.balances), STRAINING),
        answers=np.zeros(answer_count, ANSWER),
        guesses=np.zeros((_LIKENESSES, answer_count), ANSWER),
        accuracies=np.zeros(_LIKENESSES),
        question=indices(2 * stops * rules["has_own_rules"]),
        timetables=new_timetables(bool(rules["needs_schedule"]), node_count),
        spare=plan(),
    )
    working.effort["consults"] = rules["has_own_rules"]
    # Where balance is the only cost, this still prefers the shorter of two ways.
    working.straining["floor"] = 1e-9
    nodes = working.nodes
    nodes["site"][:stops] = np.arange(stops)
    nodes["rank"][:stops] = nodes["rank_in"][:stops] = instance.sites["rank"]
    nodes["locked"][:stops] = instance.sites["locked"]
    nodes["is_member"][members] = True
    return Bee(
        working=working,
        move=Move(
            state=state,
            pending=indices(len(members) + 1),
            pending_in=np.zeros(stops, np.int64),
            sort_keys=np.zeros(len(members) + 1),
            touched=indices(route_count),
            legs=np.zeros(node_count + 1, LISTED_LEG),
            places=np.zeros(2, PLACE),
        ),
        kept=plan(),
        best=plan(),
        outdated=indices(route_count),
        members=members,
        left_out=indices(len(members)),
        left_out_at=indices(stops),
        absences=np.ones(stops),
        pool=Pool(
            tours=np.zeros(pool_size, TOUR),
            stops=indices(pool_size * 24),
            reloads=indices(pool_size * 24),
            slots=indices(1 << (2 * pool_size).bit_length()),
        ),
        tallies=np.zeros((len(OPERATORS), 2), np.int64),
    )
