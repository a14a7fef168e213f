"""The round trips that runs have passed through, the cheapest for each set of tasks.

A *round trip* is the sorties of a route from its start until it is next there, or ends.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Records, inlined, kernel, record
from recon_planner.search.sorties.penalties import loss_of
from recon_planner.search.sorties.problem import Indices, SortieProblem, signed
from recon_planner.search.sorties.spans import read_span
from recon_planner.search.sorties.state import NO_SORTIE, SortieState

_SLOTS = 1 << 15
_MOST_NODES = 1 << 21

ROUND_TRIP = record(
    key=np.uint64,  # Of its tasks and its vehicle's type. Zero in a free slot.
    loss=float,  # Its priced cost, less its gain.
    travel=float,
    seconds=float,  # With the refuelling after it, and with no waiting on the ground.
    earliest=float,  # With windows: the best times to take off.
    latest=float,
    plan_loss=float,  # The least loss of all routes, while one had it.
    vehicle=np.int64,
    first=np.int64,  # Its nodes are this range of `TripPool.nodes`.
    end=np.int64,
)


class TripPool(NamedTuple):
    """A hash table, in which a round trip of a better plan takes the slot of any other."""

    trips: Records
    nodes: Indices
    used: Indices
    """One entry: how many of `nodes` are."""


def new_pool() -> TripPool:
    """An empty one."""
    nodes, used = np.zeros(_MOST_NODES, dtype=np.uint32), np.zeros(1, dtype=np.uint32)
    return TripPool(np.zeros(_SLOTS, dtype=ROUND_TRIP), nodes, used)


def best_trips(pool: TripPool, most_nodes: int) -> tuple[Records, Indices]:
    """Copies of the trips of the best plans, in that order, and of their nodes."""
    trips = pool.trips[pool.trips["end"] > pool.trips["first"]]
    trips = trips[trips["plan_loss"].argsort(kind="stable")]
    trips = trips[np.cumsum(trips["end"] - trips["first"]) <= most_nodes]
    sizes = trips["end"] - trips["first"]
    ends = np.cumsum(sizes)
    nodes = pool.nodes[np.arange(sizes.sum()) + np.repeat(trips["end"] - ends, sizes)]
    trips["first"], trips["end"] = ends - sizes, ends
    return trips, nodes


def make_room(pool: TripPool) -> None:
    """If it is nearly full, keep only the trips of the best plans."""
    if pool.used[0] > 0.9 * _MOST_NODES:
        trips, nodes = best_trips(pool, _MOST_NODES // 2)
        pool.trips[:] = 0
        pool.trips[trips["key"] % _SLOTS] = trips
        pool.nodes[: len(nodes)], pool.used[0] = nodes, len(nodes)


@kernel
def collect(problem: SortieProblem, state: SortieState, pool: TripPool) -> None:
    """Add each round trip that is not overdrawn, of each route that is not overrun."""
    plan_loss = 0.0
    for route in state.routes:
        plan_loss += loss_of(route, state.step[0])
    for v, route in enumerate(state.routes):
        first = s = signed(route.first) if route.tasks and not route.overrun else NO_SORTIE
        while s != NO_SORTIE:
            sortie = state.sorties[s]
            if s == route.last or state.stops[sortie.last].node == problem.starts[v]:
                _add(problem, state, pool, first, s, plan_loss)
                first = signed(sortie.after)
            s = signed(sortie.after)


@inlined
def _add(
    problem: SortieProblem,
    state: SortieState,
    pool: TripPool,
    first: int,
    last: int,
    plan_loss: float,
) -> None:
    v = state.sorties[first].vehicle
    vehicle, key = problem.vehicles[v], problem.keys[len(problem.tasks) + problem.types[v]]
    s, size, travel, pause, refuelling, gain = first, 0, 0.0, 0.0, 0.0, 0.0
    while s != state.sorties[last].after:
        sortie = state.sorties[s]
        if sortie.fuel_left < 0:
            return
        key, size, gain = key ^ sortie.key, size + sortie.tasks + 1, gain + sortie.gain
        travel, pause = travel + sortie.travel, pause + sortie.dwell + sortie.waiting
        refuelling += problem.nodes[state.stops[sortie.last].node].service
        s = sortie.after
    cost = vehicle.cost_per_travel * travel + vehicle.cost_per_idle * vehicle.idle_burn * pause
    trip, loss = pool.trips[key % np.uint64(_SLOTS)], state.step[0].price * cost - gain
    if trip.key == key:
        trip.plan_loss = plan_loss = min(trip.plan_loss, plan_loss)
        if trip.loss <= loss + 1e-9 * abs(loss):
            return
    elif trip.key and trip.plan_loss <= plan_loss:
        return
    if trip.end - trip.first < size - 1:
        if pool.used[0] + size > len(pool.nodes):
            return
        trip.first = pool.used[0]
        pool.used[0] += size
    trip.key, trip.plan_loss, trip.vehicle, trip.loss = key, plan_loss, v, loss
    trip.travel, trip.seconds = travel, travel * vehicle.pace + pause + refuelling
    trip.earliest, trip.latest = state.whole[first].earliest, state.whole[first].latest
    trip.end = trip.first + read_span(state, first, last, pool.nodes[trip.first :])
