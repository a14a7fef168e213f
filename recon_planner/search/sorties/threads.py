"""Where the search for sorties takes over from the search for tours, on each thread."""

import time

from recon_planner.network.network import Network
from recon_planner.routing.tour import Itinerary
from recon_planner.search.rng import new_rng
from recon_planner.search.sorties.annealer import Member, Run, SortieAnnealer
from recon_planner.search.sorties.problem import build_sortie_problem
from recon_planner.search.sorties.round_trips import round_trips_of
from recon_planner.search.sorties.run import SortieSearch
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.problem import Problem, build_problem
from recon_planner.search.tours.run import Search

_TRIAL_SHARE = 0.15
"""Of the search. With rewards for unlike vehicles, that for tours is at times the better."""


class SortieThreads:
    """What the threads of one search share."""

    def __init__(self, network: Network, problem: Problem, seed: int) -> None:
        self._problem, self._seed = build_sortie_problem(network, problem), seed
        self._members: dict[int, list[Member]] = {}
        self._jobs: dict[int, int] = {}

    def explore(
        self, stream: int, tours: Search, criterion: StopCriterion, start: Itinerary
    ) -> None:
        """Like `tours.explore`. That search makes the first plan, and offers each better one."""

        def others(members: list[Member]) -> list[Member]:
            if criterion.repeatable:  # They would make the plan depend on their speed.
                return []
            self._members[stream] = list(members)
            shown = self._members.copy()
            return [member for k in shown if k != stream for member in shown[k]]

        tours.start_from(start)
        if tours.best.score.gain and self._problem.types.any():
            tours.explore(trial := _part_of(criterion, _TRIAL_SHARE), start)
            criterion.done += trial.done
        job = self._jobs[stream] = self._jobs.get(stream, -1) + 1
        if any(tour.places for tour in tours.best.itinerary) and criterion.spent() < 1:
            seed = self._seed, stream + 1000 * job
            search = SortieSearch(self._problem, *seed, tours.best, criterion, tours.start_from)
            if search.explore(others):
                return
        tours.explore(_part_of(criterion, 1.0), tours.best.itinerary)


def _part_of(criterion: StopCriterion, share: float) -> StopCriterion:
    """For this share of what is left, from now on."""
    now = time.monotonic()
    deadline, steps = now + share * (criterion.deadline - now), share * criterion.remaining
    return StopCriterion(deadline, max(steps, 1), criterion.stop, criterion.repeatable)


def warm_up(network: Network) -> None:
    """Load or compile the kernel, on a network in which a POI can be served."""
    problem = build_problem(network)
    tours, sorties = Search(problem, 0, 0, lambda _: None), build_sortie_problem(network, problem)
    tours.start_from(())
    first = Member(tours.best.score, round_trips_of(sorties, tours.best.itinerary))
    SortieAnnealer(sorties, new_rng(0, 0), first).run(StopCriterion(), [], Run(1, 1.0, 1.0, 1.0))
