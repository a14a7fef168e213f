"""Where the search for sorties takes over from the search for tours, on each thread."""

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
        job = self._jobs[stream] = self._jobs.get(stream, -1) + 1
        if any(tour.places for tour in tours.best.itinerary) and criterion.spent() < 1:
            seed = self._seed, stream + 1000 * job
            search = SortieSearch(self._problem, *seed, tours.best, criterion, tours.start_from)
            search.explore(others)
        else:
            tours.explore(criterion, start)


def warm_up(network: Network) -> None:
    """Load or compile the kernel, on a network in which a POI can be served."""
    problem = build_problem(network)
    tours, sorties = Search(problem, 0, 0, lambda _: None), build_sortie_problem(network, problem)
    tours.start_from(())
    first = Member(tours.best.score, round_trips_of(sorties, tours.best.itinerary))
    SortieAnnealer(sorties, new_rng(0, 0), first).run(StopCriterion(), [], Run(1, 1.0, 1.0, 1.0))
