"""Missions whose vehicles can each be timed alone: the search and the MILP on a `Network`."""

from collections.abc import Iterator, Sequence
from typing import Any

from recon_planner.exact import size
from recon_planner.exact.price.sorties import size as sorties_size
from recon_planner.model import Mission, Plan, Poi, Skipped
from recon_planner.network.network import Network, build_network, with_budget, with_deadlines
from recon_planner.network.spatial_order import in_spatial_order
from recon_planner.planning import reasons
from recon_planner.planning.approaches.base import TINY, Approach, Searcher
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.infeasibility import out_of_reach, prove_impossible
from recon_planner.planning.options import BASELINES
from recon_planner.routing.objective import itinerary_length, itinerary_value
from recon_planner.routing.schedule import plan_with, timed_route
from recon_planner.routing.stations import without_a_station
from recon_planner.routing.tour import Itinerary
from recon_planner.search.stopping import StopCriterion

_SORTIES = "sorties"


class Tours(Approach[Itinerary]):
    """Each vehicle takes one `Tour`, as early as it can."""

    def __init__(self, mission: Mission, network: Network | None = None) -> None:
        self.mission, self.network = mission, network or build_network(in_spatial_order(mission))

    @staticmethod
    def load(methods: Sequence[str], mission: Mission | None) -> None:
        from recon_planner.planning.approaches.tours_search import load_sorties, load_windows

        tiny = Tours(Mission.from_data(TINY))
        for method in {method if method in BASELINES else "search" for method in methods}:
            tiny.lone_searcher(method).explore(StopCriterion(iterations=1), None)
        if {*methods} - {*BASELINES}:
            load_windows(mission)
            load_sorties(mission)
        if "price" in methods:
            from recon_planner.exact.price import pricing

            pricing.warm_up(tiny.network)
        if {"price", _SORTIES} & {*methods}:
            from recon_planner.exact.price.sorties import labelling, min_cut

            labelling.warm_up()
            min_cut.warm_up()

    def kernels_beside(self, method: str) -> tuple[str, ...]:
        return (_SORTIES,) if self._prices_sorties(method) else ()

    def with_budget(self, threat_budget: float | None) -> "Tours":
        network = with_budget(self.network, threat_budget)
        return Tours(network.mission.model_copy(update={"pois": self.mission.pois}), network)

    def with_deadlines(self, mission: Mission) -> "Tours":
        return Tours(mission, with_deadlines(self.network, in_spatial_order(mission)))

    def prepare(self, incumbent: Incumbent[Itinerary]) -> None:
        relaxed = self.network.relaxed
        prove_impossible(relaxed, incumbent)
        if not incumbent.infeasible and (bound := size.simple_bound(relaxed)) is not None:
            incumbent.offer_bound(bound)
            if relaxed is not self.network:
                incumbent.obstacles = out_of_reach(self.network)
                incumbent.note("The bound is for vehicles that turn at each place for free.")

    def searchers(
        self, incumbent: Incumbent[Itinerary], method: str, seed: int, threads: int
    ) -> Sequence[Searcher[Itinerary]]:
        from recon_planner.planning.approaches.tours_search import tour_searchers

        return tour_searchers(self.network, incumbent, method, seed, threads)

    def why_no_milp(self, seconds: float) -> str | None:
        relaxed = self.network.relaxed
        if not (reason := size.too_large(relaxed, seconds)) or not self._prices_sorties("auto"):
            return reason
        other = sorties_size.too_large(relaxed, seconds)
        return other and f"{reason}. So was pricing, as {other}"

    def _prices_sorties(self, method: str) -> bool:
        """Whether this method may run columns of sorties."""
        if method == "price":
            return bool(self.network.stations)
        return method == "auto" and sorties_size.may_refuel_often(self.network.relaxed)

    def exact_job(self, method: str) -> tuple[str, Any]:
        if self._prices_sorties(method):
            job = (self.network.relaxed, self.network.copies is not None)
            return "recon_planner.exact.refuelling", job
        if self.network.copies:
            return "recon_planner.exact.milp.bound", self.network.relaxed
        return f"recon_planner.exact.{'price' if method == 'price' else 'milp'}.solve", self.network

    def routes(self, solution: Itinerary) -> Plan:
        routes = [timed_route(self.network, v, tour) for v, tour in enumerate(solution)]
        return plan_with(routes, itinerary_value(self.network, solution, routes))

    def length(self, solution: Itinerary) -> float:
        return itinerary_length(self.network, solution)

    def without_a_refuelling(self, solution: Itinerary) -> Iterator[Itinerary]:
        for v, tour in enumerate(solution):
            for shorter in without_a_station(self.network, v, tour):
                yield (*solution[:v], shorter, *solution[v + 1 :])

    def why_skipped(self, pois: Sequence[Poi]) -> list[Skipped]:
        return reasons.why_skipped(self.network, [self.network.index[poi.id] for poi in pois])

    def why_not_fitted(self, attempt: Itinerary, poi: Poi) -> str:
        return reasons.why_not_fitted(self.network, attempt, self.network.index[poi.id])
