"""A child of two solutions: one's round trips in a region, and the other's elsewhere."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.search.sorties.problem import SortieProblem
from recon_planner.search.sorties.round_trips import (
    RoundTrip,
    around_a_task,
    tasks_of,
    without_tasks,
)
from recon_planner.search.tours.problem import Bools

_MARGIN = 4  # With each task that a crossover disturbs, so many of the nearest are searched anew.


class Child(NamedTuple):
    """It need not be feasible, nor serve every task."""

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
    given = around_a_task(problem, donor, rng)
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
