"""Routes that may be late, and changes to them.

Lateness is Nagata, Bräysy and Dullaert's *time warp*: a vehicle that comes after a window has
closed goes on as if it had come just in time, and the seconds that this takes back are added up.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, Records, inlined, kernel, record
from recon_planner.search.rng import RngState, randint, uniform
from recon_planner.search.tours.problem import NONE, Bools, Floats, Ints
from recon_planner.search.tours.windows.problem import TimedProblem

_CENTRES = 512
_BESIDE = 4  # Legs, on either side of a centre.

STOP = record(
    node=np.uint32,  # Unsigned, which spares each look-up Python's test for a negative index.
    leg=float,  # Seconds to the next stop.
    departure=float,  # The earliest.
    latest=float,  # The latest arrival that adds no time warp.
    warp_before=float,  # Up to this stop, and with it.
    warp_after=float,
    value=float,  # Up to this stop, and with it: the gain, less the price of the seconds in use.
)
TOTAL = record(stops=np.int64, gain=float, value=float, warp=float)
PRICES = record(second=float, warp=float, temperature=float)
"""In units of gain: of a second of moving or dwelling, and of a second of time warp."""
CHANGE = record(v=np.int64, after=np.int64, before=np.int64, count=np.int64)
"""Puts `count` new stops in place of those between two that stay."""


class State(NamedTuple):
    """All that one thread's search writes to. A route always has its two depots."""

    rng: RngState
    prices: Records
    """One record."""
    stops: Records
    totals: Records
    owner: Ints
    """By task: its vehicle, or `NONE`. It means nothing for a depot."""
    stop_index: Ints
    changes: Records
    """Two, for a move between two routes."""
    new_stops: Ints
    """By change."""
    queue: Ints
    keys: Floats
    in_queue: Bools
    saved: Ints
    """By vehicle: the nodes of its route before this step, if `saved_sizes` is not zero."""
    saved_sizes: Ints
    best: Ints
    """By vehicle: the tasks of its route. They start a run, and then are the best on time."""
    best_sizes: Ints
    departures: Floats
    """By task: when `best` leaves it, or minus infinity."""
    centres: Ints
    """Tasks, of which each move draws one to begin beside. `NONE` stands for anywhere."""


def new_state(problem: TimedProblem, rng: RngState) -> State:
    """Its routes are not yet loaded."""
    nodes, fleet = len(problem.nodes), len(problem.vehicles)
    return State(
        rng=rng,
        prices=np.zeros(1, PRICES),
        stops=np.zeros((fleet, nodes + 2), STOP),
        totals=np.zeros(fleet, TOTAL),
        owner=np.full(nodes, NONE),
        stop_index=np.zeros(nodes, np.int64),
        changes=np.zeros(2, CHANGE),
        new_stops=np.zeros((2, nodes + 2), np.int64),
        queue=np.zeros(nodes, np.int64),
        keys=np.zeros(nodes),
        in_queue=np.zeros(nodes, bool),
        saved=np.zeros((fleet, nodes + 2), np.int64),
        saved_sizes=np.zeros(fleet, np.int64),
        best=np.zeros((fleet, nodes), np.int64),
        best_sizes=np.zeros(fleet, np.int64),
        departures=np.zeros(nodes),
        centres=np.full(_CENTRES, NONE),
    )


@inlined
def near_task(problem: TimedProblem, state: State, node: int) -> int:
    """A random neighbour, and more often a near one."""
    rank = problem.neighbours.shape[1] * uniform(state.rng) * uniform(state.rng)
    return int(np.int64(problem.neighbours[node, np.uint64(rank)]))


@inlined
def random_leg(state: State) -> tuple[int, int]:
    """A vehicle and the stop before a leg: beside a centre if that is in a route, or anywhere."""
    rng = state.rng
    centre = state.centres[randint(rng, _CENTRES)]
    if centre == NONE or state.owner[centre] == NONE:
        v = randint(rng, len(state.totals))
        return v, randint(rng, state.totals[v].stops - 1)
    v, at = state.owner[centre], state.stop_index[centre] - _BESIDE + randint(rng, 2 * _BESIDE)
    return v, min(max(at, 0), state.totals[v].stops - 2)


@inlined
def visit(node: Record, arrival: float) -> tuple[float, float]:
    """The departure, and the time warp."""
    start = min(arrival, node.closes)
    return max(start, node.opens) + node.service, arrival - start


@inlined
def joined_warp(before: Record, after: Record, arrival: float) -> float:
    """The time warp up to one stop and from another on, given the arrival at the second."""
    return float(before.warp_before + max(arrival - after.latest, 0.0) + after.warp_after)


@kernel
def update_route(problem: TimedProblem, state: State, v: int, unchanged: int) -> None:
    """Recompute all that follows from a route's nodes. Those up to `unchanged` are as they were."""
    stops, total, price = state.stops[v], state.totals[v], state.prices[0].second
    nodes, seconds, owner, index = problem.nodes, problem.seconds, state.owner, state.stop_index
    last, one, stop = np.uint64(total.stops - 1), np.uint64(1), stops[unchanged]
    clock, warp, value = stop.departure, stop.warp_before, stop.value
    for i in range(np.uint64(unchanged) + one, last + one):
        previous, stop = stop, stops[i]
        node, leg = nodes[stop.node], seconds[previous.node, stop.node]
        clock, late = visit(node, clock + leg)
        warp, value = warp + late, value + (node.gain - price * (leg + node.service))
        previous.leg, stop.departure, stop.warp_before, stop.value = leg, clock, warp, value
        owner[stop.node], index[stop.node] = v, i
    latest, gain, warp_after = problem.vehicles[v].max_duration, 0.0, 0.0
    total.value, total.warp = value, warp + max(clock - latest, 0.0)
    stop.latest, stop.warp_after = latest, 0.0
    for back in range(one, last):
        stop = stops[last - back]
        node = nodes[stop.node]
        start = latest - (stop.leg + node.service)
        latest, gain = min(max(start, node.opens), node.closes), gain + node.gain
        warp_after += max(node.opens - start, 0.0)
        stop.latest, stop.warp_after = latest, warp_after
    total.gain = gain


@inlined
def unassign(state: State, v: int, after: int, before: int) -> None:
    """The tasks between these two stops belong to no route, until one that has them is updated."""
    for i in range(after + 1, before):
        state.owner[state.stops[v, i].node] = NONE


@kernel
def remove_stops(problem: TimedProblem, state: State, v: int, first: int, count: int) -> None:
    """Remove a string of tasks."""
    stops, total = state.stops[v], state.totals[v]
    unassign(state, v, first - 1, first + count)
    total.stops -= count
    for i in range(np.uint64(first), np.uint64(total.stops)):
        stops[i].node = stops[i + np.uint64(count)].node
    update_route(problem, state, v, first - 1)


@inlined
def insert_stop(problem: TimedProblem, state: State, v: int, after: int, task: int) -> None:
    """Put a task after stop `after`."""
    stops, total, node = state.stops[v], state.totals[v], np.uint32(task)
    total.stops += 1
    for i in range(np.uint64(after + 1), np.uint64(total.stops)):
        stops[i].node, node = node, stops[i].node
    update_route(problem, state, v, after)
