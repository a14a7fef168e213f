"""The search for tours, as the driver sees it."""

from collections.abc import Callable, Sequence
from functools import partial

from recon_planner.model import Mission, Plan
from recon_planner.network.network import Network, build_network
from recon_planner.planning.approaches.base import TINY, Searcher
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.options import BASELINES
from recon_planner.routing.schedule import itinerary_of
from recon_planner.routing.tour import Itinerary
from recon_planner.search.sorties import problem as sortie_problem
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.population import Population, Solution
from recon_planner.search.tours.problem import Problem, build_problem
from recon_planner.search.tours.run import Search
from recon_planner.search.tours.windows import problem as windows_problem

Method = Callable[[Search, StopCriterion, Itinerary], None]


class _TourSearcher(Searcher[Itinerary]):
    def __init__(self, network: Network, search: Search, explore: Method) -> None:
        self._network, self._search, self._explore = network, search, explore
        self.tasks = len(search.problem.nodes) - search.problem.depots

    def start_from(self, plan: Plan) -> None:
        self._search.start_from(itinerary_of(self._network, plan))

    def explore(self, criterion: StopCriterion, start: Itinerary | None) -> None:
        self._explore(self._search, criterion, start or ())

    def shorten(self, criterion: StopCriterion, start: Itinerary | None) -> None:
        self._search.shorten(criterion, start or ())

    def fill(self, solution: Itinerary) -> None:
        self._search.fill(solution)


def tour_searchers(
    network: Network, incumbent: Incumbent[Itinerary], method: str, seed: int, threads: int
) -> list[Searcher[Itinerary]]:
    """Searches with random streams of their own, that offer what they find to the incumbent."""

    def offer(solution: Solution) -> None:
        missing, excess, gain, cost = solution.score
        value = gain if network.maximises else -gain if network.has_makespan else cost
        incumbent.offer(solution.itinerary, value, (missing, excess))

    problem = build_problem(network)
    population = Population(problem)
    return [
        _TourSearcher(network, Search(problem, seed, k, offer, population), explore)
        for k, explore in enumerate(_methods(network, problem, method, seed, threads))
    ]


def load_windows(mission: Mission | None) -> None:
    """The kernel for time windows, unless the mission is sure not to use it."""
    if mission is None or windows_problem.may_suit(mission):
        from recon_planner.search.tours.windows import evolution

        evolution.warm_up(build_problem(build_network(Mission.from_data(TINY))))


def load_sorties(mission: Mission | None) -> None:
    """Likewise that for sorties."""
    if mission is None or sortie_problem.may_suit(mission):
        from recon_planner.search.sorties import threads

        threads.warm_up(build_network(Mission.from_data(TINY)))


def _methods(
    network: Network, problem: Problem, method: str, seed: int, threads: int
) -> Sequence[Method]:
    """How each thread explores."""
    if method in BASELINES:
        from recon_planner.search.tours import baselines

        return [baselines.ants if method == "ants" else baselines.descent] * threads
    if sortie_problem.suits(network, problem):
        from recon_planner.search.sorties.threads import SortieThreads

        sorties = SortieThreads(network, problem, seed)
        return [partial(sorties.explore, k) for k in range(threads)]
    return [Search.explore] * threads
