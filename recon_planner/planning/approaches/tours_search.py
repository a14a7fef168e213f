"""The search for tours, as the driver sees it."""

from collections.abc import Callable

from recon_planner.model import Plan
from recon_planner.network.network import Network
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.options import BASELINES
from recon_planner.routing.schedule import itinerary_of
from recon_planner.routing.tour import Itinerary
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.population import Field, Found
from recon_planner.search.tours.problem import build_problem
from recon_planner.search.tours.run import Search

Job = Callable[[Search, StopCriterion, Itinerary], None]


class TourSearcher:
    """A `Searcher` of itineraries."""

    def __init__(self, network: Network, search: Search, job: Job) -> None:
        self._network, self.search, self._job = network, search, job
        self.tasks = len(search.problem.nodes) - search.problem.depots

    def start_from(self, plan: Plan) -> None:
        self.search.start_from(itinerary_of(self._network, plan))

    def explore(self, criterion: StopCriterion, start: Itinerary | None) -> None:
        self._job(self.search, criterion, start or ())

    def shorten(self, criterion: StopCriterion, start: Itinerary | None) -> None:
        self.search.shorten(criterion, start or ())


def tour_searchers(
    network: Network, incumbent: Incumbent[Itinerary], method: str, seed: int, threads: int
) -> list[TourSearcher]:
    """Searches with random streams of their own, that offer what they find to the board."""

    def offer(found: Found) -> None:
        missing, excess, gain, cost = found.quality
        if missing or excess:
            incumbent.offer_attempt(found.itinerary, (missing, excess))
        else:
            incumbent.offer(found.itinerary, gain if network.maximises else cost)

    job: Job = Search.explore
    if method in BASELINES:
        from recon_planner.search.tours import baselines

        job = baselines.ants if method == "ants" else baselines.descent
    problem = build_problem(network)
    field = Field(problem)
    searches = (Search(problem, seed, k, offer, field) for k in range(threads))
    return [TourSearcher(network, search, job) for search in searches]
