"""The runs of a knock-out, which the threads of one search hold together."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from recon_planner.routing.tour import Itinerary
from recon_planner.search.tours.objective import Quality
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.recombine import Pool


class Found(NamedTuple):
    """Valid routes. They are a plan if nothing is missing and no exposure is in excess."""

    itinerary: Itinerary
    quality: Quality


class Field:
    """No thread waits for another: each sees the others' runners as they stand."""

    def __init__(self, problem: Problem) -> None:
        self.pool = Pool(problem)
        self._runners: dict[int, list[Found]] = {}

    @contextmanager
    def joined(self, thread: int) -> Iterator[None]:
        """Count this thread in meanwhile."""
        self._runners[thread] = []
        try:
            yield
        finally:
            del self._runners[thread]

    @property
    def threads(self) -> int:
        """How many have joined."""
        return len(self._runners)

    def enter(self, thread: int, runners: list[Found]) -> list[Found]:
        """Make these a thread's runners. It may go on changing the list, which is returned."""
        self._runners[thread] = runners
        for found in runners:
            self.pool.add(found.itinerary)
        return runners

    def going_on(self, thread: int) -> list[Itinerary]:
        """This thread's share of the better half of all runners. It is never empty."""
        fields = {k: list(runners) for k, runners in self._runners.copy().items() if runners}
        ranked = sorted((found for runners in fields.values() for found in runners), key=_rank)
        dealt = ranked[sorted(fields).index(thread) :: len(fields)]
        return [found.itinerary for found in dealt[: max(len(fields[thread]) // 2, 1)]]


def _rank(found: Found) -> tuple[float, ...]:
    missing, excess, gain, cost = found.quality
    return missing, excess, -gain, cost
