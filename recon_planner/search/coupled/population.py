"""Plans that send the relays different ways, and the targets that would draw one yet another way.

A long run nearly always ends with the relays where they are easiest to use. The best plan often
has them sweep further, and is better only once all its routes fit. So plans compete with those
that are like them, and not with the best.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.physics.distance import Floats
from recon_planner.routing.coupled.sequences import StopSequences
from recon_planner.search.coupled.records import Ints, Problem
from recon_planner.search.coupled.workspace import Score

_FIRST_SIZE, _LAST_SIZE = 20, 4
_FIRST_GAP = 0.25  # The distance that members keep from each other. It falls to 0.
_INNER_WEIGHT = 0.2  # What a target that needs no relay counts for.


class Member(NamedTuple):
    """Feasible sequences."""

    score: Score
    sequences: StopSequences
    times: Floats
    """By target: when it is first visited, or NaN."""


class Population:
    """The best plans that differ enough in which targets they visit, and when."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self._weights = np.where(problem.locations["outer"].any(axis=0), 1.0, _INNER_WEIGHT)
        self.members: list[Member] = []
        """The best first."""

    def add(self, new: Member, progress: float) -> None:
        """Then drop members. As progress goes from 0 to 1, fewer are kept, and more alike."""
        members = sorted([*self.members, new], key=lambda member: member.score)
        times = np.array([member.times for member in members])
        size = round(_FIRST_SIZE + (_LAST_SIZE - _FIRST_SIZE) * progress)
        nearest, self.members = np.full(len(members), np.inf), []
        for _ in range(min(size, len(members))):
            far_enough = np.flatnonzero(nearest > _FIRST_GAP * (1 - progress))
            k = far_enough[0] if len(far_enough) else nearest.argmax()
            self.members.append(members[k])
            nearest = np.minimum(nearest, self._distances(times, times[k]))
            nearest[k] = -np.inf

    def draw(self) -> Member:
        """Any member."""
        return self.members[self._rng.integers(len(self.members))]

    def draw_unvisited(self, times: Floats) -> Ints:
        """A few neighbouring targets that have no time, most likely rich ones that need a relay."""
        problem, target = self._problem, self._problem.places["target"]
        tasks = problem.tasks[np.isnan(times[target[problem.tasks]])]
        odds = self._weights[tasks] * problem.reward[:, tasks].max(axis=0)
        if not odds.any():
            return np.zeros(0, np.int32)
        first = self._rng.choice(tasks, p=odds / odds.sum())
        near = target[[first, *problem.near_tasks[first, : self._rng.choice([0, 2, 4])]]]
        return np.unique(near[np.isnan(times[near])])

    def _distances(self, times: Floats, own: Floats) -> Floats:
        """From 0 to 1. Visits half a mission apart differ as much as a visit and none."""
        visited = ~(np.isnan(times) & np.isnan(own))
        span = np.nanmax(times, initial=0.0) or 1.0
        differences = np.fmin(2 * np.abs(times - own) / span, 1.0) * visited
        return np.asarray(differences @ self._weights / (visited @ self._weights + 1e-9))
