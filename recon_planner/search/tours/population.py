"""The population under successive halving, which the threads of one search share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from recon_planner.routing.tour import Itinerary
from recon_planner.search.tours.objective import Score
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.recombine import Pool


class Solution(NamedTuple):
    """Feasible routes. They are a plan if nothing is missing and no exposure is in excess."""

    itinerary: Itinerary
    score: Score


class Population:
    """No thread waits for another: each sees the others' members as they are."""

    def __init__(self, problem: Problem) -> None:
        self.pool = Pool(problem)
        self._members: dict[int, list[Solution]] = {}

    @contextmanager
    def joined(self, thread: int) -> Iterator[None]:
        """Count this thread in meanwhile."""
        self._members[thread] = []
        try:
            yield
        finally:
            del self._members[thread]

    @property
    def threads(self) -> int:
        """How many have joined."""
        return len(self._members)

    def set_members(self, thread: int, members: list[Solution]) -> list[Solution]:
        """Make these a thread's members. It may go on changing the list, which is returned."""
        self._members[thread] = members
        for solution in members:
            self.pool.add(solution.itinerary)
        return members

    def survivors(self, thread: int) -> list[Itinerary]:
        """This thread's share of the better half of all members. It is never empty."""
        lists = {k: list(members) for k, members in self._members.copy().items() if members}
        ranked = sorted((solution for members in lists.values() for solution in members), key=_rank)
        share = ranked[sorted(lists).index(thread) :: len(lists)]
        return [solution.itinerary for solution in share[: max(len(lists[thread]) // 2, 1)]]


def _rank(solution: Solution) -> tuple[float, ...]:
    missing, excess, gain, cost = solution.score
    return missing, excess, -gain, cost
