"""A bee's working memory: its plans, the move it is trying, and the routes it has seen.

A route is a doubly linked list of nodes. Node i is stop i; each route also has a start node and
an end node of its own. Route 0 is no route: it holds the stops that are not placed.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpbtw.kernels.instance import Floats, Indices, Instance, Records, record_type

NO_ROUTE: Final = 0

NODE: Final = record_type(
    next=np.uint32,
    previous=np.uint32,
    route=np.uint32,
    site=np.uint32,
    distance=np.float64,  # of the leg to the next node
    travel=np.float64,  # the duration of that leg
    earliest_departure=np.float64,  # infinite once the route has missed a window
    latest_arrival=np.float64,  # that still lets the rest of the route keep its windows
    listed_in=np.uint32,  # the last search for a place that listed that leg
    rank=np.int8,  # its site's; 0 for a start and 1 for an end
    locked=np.bool_,
    is_member=np.bool_,  # a stop that this bee may move
)

ROUTE: Final = record_type(
    linehaul_load=np.float64,  # in the first dimension
    backhaul_load=np.float64,
    overload=np.float64,  # by how much the two loads pass the capacity
    top_capacity=np.float64,  # of its vehicle or any upgrade
    distance=np.float64,
    duration=np.float64,
    cost=np.float64,
    key=np.uint64,
    vehicle=np.uint32,
    size=np.int32,  # 0 for a vacant route
    linehauls=np.int32,
    locked_size=np.int32,
    start=np.uint32,  # nodes
    end=np.uint32,
    anchor=np.uint32,  # the last locked node, or the start
    junction=np.uint32,  # the last node of rank 0
    cut=np.uint32,  # the node before the string that this move removed
    has_several_windows=np.bool_,  # one of its stops has several windows
    is_sound=np.bool_,  # it kept every rule when it was last worked out in full
    is_touched=np.bool_,  # by this move
    is_ruined=np.bool_,  # this move has cut a string from it
    is_outdated=np.bool_,  # in the best plan: the kept plan has changed it since
)

# A stretch of route takes `duration` at least, which it does if begun from `earliest` to `latest`.
SEGMENT: Final = record_type(duration=np.float64, earliest=np.float64, latest=np.float64)

STATE: Final = record_type(
    random=np.uint64,
    cost=np.float64,  # of the kept plan, with penalties
    missing=np.int64,  # required stops that it leaves out
    overloaded=np.int64,  # its routes with an overload
    best_cost=np.float64,
    best_missing=np.int64,
    search=np.uint32,  # counts the searches for a place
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
    leeway=np.float64, price=np.float64, target=np.float64, rate=np.float64
)

# A route outside a plan; its stops are `size` entries of a flat array, from `first` on.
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
)
STRING_REMOVAL, TAIL_SWAP, REVERSAL, VEHICLE_CHANGE, GRAFT, ROUTE_SPLIT = range(len(OPERATORS))


class PlanCopy(NamedTuple):
    nodes: Records
    routes: Records


class WorkingPlan(NamedTuple):
    """The plan that moves change, with what only it needs."""

    nodes: Records
    routes: Records
    overloading: Records
    """One record."""
    free: NDArray[np.int64]
    """[vehicle]: how many are not in use."""
    segments: Records
    """[node, 0 from the start to the node | 1 from the node to the end]"""
    peaks: Floats
    """[node, 0 up to the leg that leaves the node | 1 from that leg on, dimension]: most load."""


class Move(NamedTuple):
    state: Records
    """One record."""
    pending: Indices
    """The stops that this move tries to place."""
    sort_keys: Floats
    touched: Indices
    """The routes that this move has changed."""
    legs: Indices
    """Where the stop in hand might go."""


class Pool(NamedTuple):
    tours: Records
    stops: Indices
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
    absences: Floats
    """[stop]: how often it has been left out."""
    pool: Pool
    tallies: NDArray[np.int64]
    """[operator, 0 tried | 1 improved]"""


def new_bee(
    instance: Instance, members: Indices, free: NDArray[np.int64], seed: int, pool_size: int = 0
) -> Bee:
    """A bee with no routes yet, which may move `members` and use the `free` vehicles."""
    rules = instance.rules[0]
    stops = int(rules["stop_count"])
    route_count = 2 + min(len(members), int(free.sum()))
    node_count = stops + 2 * route_count
    nodes = np.zeros(node_count, NODE)
    nodes["site"][:stops] = np.arange(stops)
    nodes["rank"][:stops] = instance.sites["rank"][:stops]
    nodes["locked"][:stops] = instance.sites["locked"][:stops]
    nodes["is_member"][members] = True
    state = np.zeros(1, STATE)
    state["random"], state["route_limit"], state["first_vacant"] = seed, 1, 1

    def indices(count: int) -> Indices:
        return np.zeros(count, np.uint32)

    def plan() -> PlanCopy:
        return PlanCopy(np.zeros(node_count, NODE), np.zeros(route_count, ROUTE))

    return Bee(
        working=WorkingPlan(
            nodes=nodes,
            routes=np.zeros(route_count, ROUTE),
            overloading=np.zeros(1, OVERLOADING),
            free=free.astype(np.int64),
            segments=np.zeros((node_count * rules["tracks_duration"], 2), SEGMENT),
            peaks=np.zeros((node_count * rules["tracks_peaks"], 2, instance.demands.shape[1])),
        ),
        move=Move(
            state=state,
            pending=indices(len(members) + 1),
            sort_keys=np.zeros(len(members) + 1),
            touched=indices(route_count),
            legs=indices(node_count + 1),
        ),
        kept=plan(),
        best=plan(),
        outdated=indices(route_count),
        members=members,
        left_out=indices(len(members)),
        absences=np.ones(stops),
        pool=Pool(
            tours=np.zeros(pool_size, TOUR),
            stops=indices(pool_size * 24),
            slots=indices(1 << (2 * pool_size).bit_length()),
        ),
        tallies=np.zeros((len(OPERATORS), 2), np.int64),
    )
