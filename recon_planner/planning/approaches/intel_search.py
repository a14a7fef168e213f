"""The dynamic programme and the searches for walks, as `Searcher`s."""

import threading
from collections.abc import Sequence

from recon_planner.check import check
from recon_planner.model import Plan
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.planning.approaches.base import Searcher
from recon_planner.planning.incumbent import Incumbent
from recon_planner.routing.intel.schedule import plan_of
from recon_planner.routing.intel.walks import FleetWalks, arc_values, only_walk, value_of
from recon_planner.search.intel import subset_dp
from recon_planner.search.intel.genetic import GeneticAlgorithm
from recon_planner.search.intel.problem import build_problem
from recon_planner.search.intel.run import WalkSearch
from recon_planner.search.stopping import StopCriterion

_QUICK_POIS = 15  # With up to this many, the programme is over before a search would be of use.
_DP_SHARE = 0.8  # Of the time. Under limits it may only give a bound, and gets half of that.
_RISKLESS = 1e-6


class _SharedDp:
    """The dynamic programme's one run, by the first thread that asks."""

    def __init__(self, network: WalkNetwork, incumbent: Incumbent[FleetWalks], v: int) -> None:
        self._network, self._incumbent, self._v = network, incumbent, v
        self.quick = len(subset_dp.pois_of(network, v)) <= _QUICK_POIS
        self.solved = False
        """Whether its walk keeps every rule, and so is optimal."""
        self.walks: FleetWalks | None = None
        self._tried, self._running = False, threading.Lock()

    def attempt(self, criterion: StopCriterion) -> None:
        """While another thread is running it, wait only if that will be brief."""
        if self._running.acquire(blocking=self.quick or criterion.repeatable):
            try:
                if not self._tried:
                    self._tried = True
                    self._run(criterion)
            finally:
                self._running.release()

    def _run(self, criterion: StopCriterion) -> None:
        network, incumbent = self._network, self._incumbent
        share = _DP_SHARE / (1 + network.has_limits(self._v))
        optimum = subset_dp.best_walk(network, self._v, criterion, share)
        if optimum is None:
            if not criterion.stop.is_set():
                incumbent.note("The dynamic programme was left out: it needs more time or memory.")
            return
        self.walks = only_walk(network, self._v, optimum.walk)
        plan = plan_of(network, self.walks)
        self.solved = check(network.mission, plan).ok
        if self.solved:
            incumbent.offer(self.walks, plan.value or 0.0)
        incumbent.offer_bound(optimum.value)


class _WalkSearcher(Searcher[FleetWalks]):
    def __init__(self, network: WalkNetwork, search: WalkSearch, dp: _SharedDp | None) -> None:
        self._network, self._search, self._dp = network, search, dp
        self.tasks = int(network.able.any(axis=0).sum())

    def start_from(self, plan: Plan) -> None:
        self._search.start_from(plan, StopCriterion())

    def explore(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        if dp := self._dp:
            if not dp.quick:  # So that there is a plan, whatever becomes of the programme.
                self._search.start_from(start, criterion)
            dp.attempt(criterion)
            if dp.solved:
                return
            if start and dp.walks:
                self._search.start_from(dp.walks, criterion)
            start = start or dp.walks
        self._search.explore(criterion, start)

    def shorten(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        # Where every arc has a risk, no other plan has just the same value.
        arcs = self._network.arcs
        risks = (arc_values(walk, arcs[v].tables.risk) for v, walk in enumerate(start or ()))
        if any((each < _RISKLESS).any() for each in risks):
            self._search.shorten(criterion, start)


class _GeneticSearcher(_WalkSearcher):
    """The baseline starts from random walks alone, and breaks no ties."""

    def __init__(self, network: WalkNetwork, search: WalkSearch, genetic: GeneticAlgorithm) -> None:
        super().__init__(network, search, None)
        self._genetic = genetic

    def explore(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        self._genetic.run(criterion)

    def shorten(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        pass


def walk_searchers(
    network: WalkNetwork, incumbent: Incumbent[FleetWalks], method: str, seed: int, threads: int
) -> Sequence[Searcher[FleetWalks]]:
    """Searches with random streams of their own, that offer what they find to the incumbent."""

    def offer(walks: FleetWalks, missing: int = 0) -> None:
        incumbent.offer(walks, value_of(network, walks), (missing,))

    problem, dp = build_problem(network), None
    searches = [WalkSearch(network, problem, seed, k, offer) for k in range(threads)]
    if method == "genetic":
        return [
            _GeneticSearcher(network, search, GeneticAlgorithm(network, seed, k, offer))
            for k, search in enumerate(searches)
        ]
    if method == "auto" and len(network.active) == 1:
        (v,) = network.active
        if network.paths[v].exact and len(subset_dp.pois_of(network, v)) <= subset_dp.MOST_POIS:
            dp = _SharedDp(network, incumbent, v)
    return [_WalkSearcher(network, search, dp) for search in searches]
