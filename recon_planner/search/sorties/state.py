"""The routes being searched, as linked lists, and the record of a step's changes to them.

A route is a list of sorties. A sortie is a list of *stops*: one for the depot that it leaves,
one for each task, and one for the depot that it reaches. A task's stop has the task's index.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Records, inlined, record
from recon_planner.search.rng import RngState
from recon_planner.search.sorties.problem import Indices, SortieProblem
from recon_planner.search.sorties.timing import TIMING
from recon_planner.search.tours.problem import Bools, Floats

NO_SORTIE = 0
STOPS, SORTIES, ROUTES = range(3)
"""The rows of `SortieState.changes`."""

STOP = record(
    before=np.uint32,
    after=np.uint32,
    sortie=np.uint32,  # `NO_SORTIE` for a task that is not served.
    node=np.uint32,
    leg=float,  # The travel to the stop after it.
)

SORTIE = record(
    first=np.uint32,  # The stops of its two depots.
    last=np.uint32,
    before=np.uint32,  # The sorties beside it in the route.
    after=np.uint32,
    vehicle=np.uint32,
    profile=np.uint32,
    tasks=np.int32,
    in_use=bool,
    key=np.uint64,  # Of its set of tasks.
    travel=float,
    dwell=float,
    waiting=float,  # The seconds of it that no later take-off can save.
    gain=float,
    fuel_left=float,  # On landing. Negative if it is overdrawn.
    weight=float,  # Scales the price of that. It grows while the sortie stays overdrawn.
)

ROUTE = record(
    first=np.uint32,  # Its sorties. An unused vehicle has one, with no task.
    last=np.uint32,
    tasks=np.int32,
    sorties=np.int32,  # Those with a task.
    travel_left=float,
    time_left=float,  # Seconds before `max_duration`. With windows: minus the lateness.
    weight=float,  # Scales the price of `overrun`, as a sortie's does.
    gain=float,  # These four are zero for an unused vehicle.
    cost=float,
    overdrawn=float,  # Metres of fuel, weighted and summed over the sorties.
    overrun=float,  # Lateness as metres of travel, and the travel beyond its limit.
)

STEP = record(
    price=float,  # The gain that a unit of cost is worth. Likewise a metre that is
    overdrawn_price=float,  # overdrawn, and
    overrun_price=float,  # overrun.
    overdrawn_weight=float,  # The factors in those two that all sorties and routes share.
    overrun_weight=float,
    tries_ends=bool,  # Whether tasks are tried at both ends of every sortie.
    keeps_sorties=bool,  # If so, a task gets a sortie of its own only if it has no other place.
    sorties_end=np.int64,  # No sortie in use has this index, or a higher one.
    queued=np.int64,
    missing=np.int64,  # Required tasks that are not served.
)

LABEL = record(
    cost=float,
    fuel_used=float,
    clock=float,
    free_until=float,  # The latest time to leave that a later take-off gives at no cost in fuel.
    refuelling=np.int64,  # Its last, as a row of `SortieState.refuellings`.
    node=np.int64,
)

REFUELLING = record(previous=np.int64, station=np.int64, position=np.int64)

AHEAD = record(cost=float, due=float)

MOST_LABELS = 12


class SortieState(NamedTuple):
    """All that one thread's search writes to."""

    rng: RngState
    step: Records
    """One record."""
    stops: Records
    sorties: Records
    routes: Records
    kept_stops: Records
    """These three are as they were before this step."""
    kept_sorties: Records
    kept_routes: Records
    changes: Indices
    """The indices of the stops, of the sorties and of the routes that this step has changed."""
    change_counts: Indices
    changed: Bools
    up_to: Records
    """By stop: the timing of its sortie up to it. These five are kept only if there are windows."""
    onward: Records
    """By stop: the timing of its sortie from it on."""
    whole: Records
    """By sortie: its timing."""
    earlier: Records
    """By sortie: the timing of its route until its take-off."""
    later: Records
    """By sortie: the timing of its route from its landing on."""
    queue: Indices
    """The tasks to insert."""
    keys: Floats
    in_queue: Bools
    centres: Indices
    """The tasks around which steps are taken."""
    is_centre: Bools
    orders: Indices
    """Four rows to hold nodes in the order of a route."""
    ahead: Records
    """By position in an order: the least cost from there, and the latest timely arrival."""
    labels: Records
    refuellings: Records
    best: Indices
    """By vehicle: the number of nodes between the ends of its route. Then all those nodes."""


def new_state(problem: SortieProblem, rng: RngState) -> SortieState:
    """A state with no routes. `spans.load` gives it some."""
    tasks, vehicles = len(problem.tasks), len(problem.vehicles)
    count = 1 + 2 * tasks + vehicles + 64
    size = tasks + 2 * count
    sorties = np.zeros(count, dtype=SORTIE)
    sorties["first"] = tasks + 2 * np.arange(count)
    sorties["last"] = sorties["first"] + 1
    stops, routes = np.zeros(size, dtype=STOP), np.zeros(vehicles, dtype=ROUTE)
    routes["weight"] = 1.0
    stops["node"][:tasks] = problem.alternatives[problem.tasks["first"]]
    return SortieState(
        rng=rng,
        step=np.zeros(1, dtype=STEP),
        stops=stops,
        sorties=sorties,
        routes=routes,
        kept_stops=stops.copy(),
        kept_sorties=sorties.copy(),
        kept_routes=routes.copy(),
        changes=np.zeros((3, size + 1), dtype=np.uint32),
        change_counts=np.zeros(3, dtype=np.uint32),
        changed=np.zeros((3, size), dtype=bool),
        up_to=np.zeros(size, dtype=TIMING),
        onward=np.zeros(size, dtype=TIMING),
        whole=np.zeros(count, dtype=TIMING),
        earlier=np.zeros(count, dtype=TIMING),
        later=np.zeros(count, dtype=TIMING),
        queue=np.zeros(tasks, dtype=np.uint32),
        keys=np.zeros(tasks),
        in_queue=np.zeros(tasks, dtype=bool),
        centres=np.arange(tasks, dtype=np.uint32),
        is_centre=np.ones(tasks, dtype=bool),
        orders=np.zeros((4, 2 * size), dtype=np.uint32),
        ahead=np.zeros(size, dtype=AHEAD),
        labels=np.zeros((3, MOST_LABELS + 2 * len(problem.stations) + 1), dtype=LABEL),
        refuellings=np.zeros(4 * size + 1000, dtype=REFUELLING),
        best=np.zeros(vehicles + size, dtype=np.uint32),
    )


@inlined
def note_change(state: SortieState, kind: int, index: int) -> None:
    """Call for each stop, sortie and route that changes, so that the step can be undone."""
    count = state.change_counts[kind]
    state.changes[kind, count] = index
    state.change_counts[kind] = count + (not state.changed[kind, index])
    state.changed[kind, index] = True


@inlined
def copy_changes(state: SortieState, kind: int, source: Records, target: Records) -> None:
    """Copy what has changed of this kind, and forget that it has."""
    for k in range(state.change_counts[kind]):
        index = state.changes[kind, k]
        target[index], state.changed[kind, index] = source[index], False
    state.change_counts[kind] = 0


@inlined
def enqueue(state: SortieState, task: int) -> None:
    """Queue a task for insertion, once."""
    if not state.in_queue[task]:
        state.in_queue[task] = True
        state.queue[state.step[0].queued] = task
        state.step[0].queued += 1
