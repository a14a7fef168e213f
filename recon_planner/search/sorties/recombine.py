"""Two ways to a new solution from the round trips of others. Neither need be feasible."""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.jit import Records
from recon_planner.search.sorties.covering import cheaper_cover
from recon_planner.search.sorties.covering_lp import Covering
from recon_planner.search.sorties.pool import TripPool, best_trips
from recon_planner.search.sorties.problem import Indices, SortieProblem
from recon_planner.search.sorties.round_trips import RoundTrip, tasks_of, without_tasks
from recon_planner.search.tours.problem import Bools

_MOST_COLUMN_NODES = 400_000
_MARGIN = 4  # With each task that a crossover disturbs, so many of the nearest are searched anew.


class Child(NamedTuple):
    trips: list[RoundTrip]
    disturbed: Bools
    """By task: whether it is near a place where the two parents' trips meet."""


def crossover(
    problem: SortieProblem,
    parent: Sequence[RoundTrip],
    donor: Sequence[RoundTrip],
    rng: random.Random,
) -> Child:
    """Some of the donor's trips, near a random task, replace those that they mostly overlap.

    This is Nagata and Kobayashi's selective route exchange.
    """
    distance = problem.travel[0, rng.choice(problem.alternatives)]
    given = [trip for trip in donor if len(trip.nodes)]
    given.sort(key=lambda trip: distance[trip.nodes].sum() / len(trip.nodes))
    del given[rng.randint(1, max(len(given) // 2, 1)) :]
    giver = np.full(len(problem.tasks), -1)
    for k, trip in enumerate(given):
        giver[tasks_of(problem, trip.nodes)] = k
    taken, unplaced = giver >= 0, list(range(len(given)))
    trips, disturbed = [], np.zeros(len(problem.tasks), dtype=bool)
    for v, nodes in parent:
        tasks = tasks_of(problem, nodes)
        shared = taken[tasks]
        overlap = np.count_nonzero(shared)
        if 2 * overlap > len(tasks):
            disturbed[tasks[~shared]] = True
            most = int(np.bincount(giver[tasks[shared]]).argmax())
            if unplaced:
                k = unplaced.pop(unplaced.index(most) if most in unplaced else 0)
                trips.append(RoundTrip(v, given[k].nodes))
        elif overlap:
            disturbed[tasks] = True
            trips.append(RoundTrip(v, without_tasks(problem, nodes, taken)))
        else:
            trips.append(RoundTrip(v, nodes))
    for v, nodes in (given[k] for k in unplaced):
        used = {trip.vehicle for trip in trips}
        alike = np.flatnonzero(problem.types == problem.types[v]).tolist()
        trips.append(RoundTrip(next((w for w in alike if w not in used), v), nodes))
    disturbed[problem.neighbours[disturbed, :_MARGIN]] = True
    return Child(trips, disturbed)


def cheaper_trips(
    problem: SortieProblem, pool: TripPool, loss: float, go_on: Callable[[int], bool]
) -> list[RoundTrip] | None:
    """Trips of the pool that seem to lose less than this, if `cheaper_cover` finds some.

    A task that is in two stays in the first. Each type of vehicle has only a limit on all its trips
    together.
    """
    trips, nodes = best_trips(pool, _MOST_COLUMN_NODES)
    if not len(trips):
        return None
    sizes, gains = trips["end"] - trips["first"], problem.tasks["max_gain"]
    columns = np.repeat(np.arange(len(trips)), sizes)
    columns, tasks = columns[nodes >= problem.depots], tasks_of(problem, nodes).astype(np.int64)
    # A task that is in two columns must not earn twice. So it earns nothing, and else is forfeit.
    to_beat = loss + gains.sum()
    covering = Covering(
        costs=trips["loss"] + np.bincount(columns, gains[tasks], len(trips)),
        groups=problem.types[trips["vehicle"]],
        uses=_shares(problem, trips),
        limits=np.bincount(problem.types).astype(float),
        columns=columns,
        tasks=tasks,
        forfeits=gains + to_beat * problem.tasks["required"],
    )
    chosen = cheaper_cover(covering, to_beat, go_on)
    return None if chosen is None else _assigned(problem, trips[chosen], nodes)


def _shares(problem: SortieProblem, trips: Records) -> np.ndarray:
    """How much of its vehicle each trip takes."""
    vehicles = problem.vehicles[trips["vehicle"]]
    starts = problem.nodes[problem.starts[trips["vehicle"]]]
    by_time = trips["seconds"] / (vehicles["max_duration"] + starts["service"])
    shares = np.maximum(by_time, trips["travel"] / vehicles["max_travel"])
    return np.where(starts["refuels"], np.minimum(shares, 1.0), 1.0)


def _assigned(problem: SortieProblem, chosen: Records, nodes: Indices) -> list[RoundTrip]:
    """The most urgent first, and then the longest, each for the vehicle that is free soonest."""
    free, served = np.zeros(len(problem.vehicles)), np.zeros(len(problem.tasks), dtype=bool)
    trips = []
    for trip in chosen[np.lexsort((-chosen["seconds"], chosen["latest"]))]:
        alike = problem.types == problem.types[trip["vehicle"]]
        v = int(np.where(alike, free, np.inf).argmin())
        free[v] = max(free[v], trip["earliest"]) + trip["seconds"]
        trips.append(
            RoundTrip(v, without_tasks(problem, nodes[trip["first"] : trip["end"]], served))
        )
        served[tasks_of(problem, trips[-1].nodes)] = True
    return trips
