"""The programme and the searches for walks, as the driver sees them."""

import threading
from collections.abc import Sequence

from recon_planner.check import check
from recon_planner.model import Plan
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.planning.approaches.base import Searcher
from recon_planner.planning.incumbent import Incumbent
from recon_planner.routing.intel.schedule import Outline, outline_of_plan, outline_of_walk, plan_of
from recon_planner.routing.intel.walks import FleetWalks, along, value_of
from recon_planner.search.intel import subset_dp
from recon_planner.search.intel.genetic import Evolution
from recon_planner.search.intel.problem import build_problem
from recon_planner.search.intel.run import WalkSearch
from recon_planner.search.stopping import StopCriterion

_QUICK_POIS = 15  # With up to this many, the programme is over before a search would be of use.
_PROGRAMME_SHARE = 0.8  # Of the time. Under caps it may only give a bound, and gets half of that.
_RISKLESS = 1e-6


class _Proof:
    """The programme's one run, by the first thread that asks."""

    def __init__(
        self, network: WalkNetwork, incumbent: Incumbent[FleetWalks], vehicle: int
    ) -> None:
        self._network, self._incumbent, self._vehicle = network, incumbent, vehicle
        self.quick = len(subset_dp.pois_of(network, vehicle)) <= _QUICK_POIS
        self.solved = False
        """Whether its walk keeps every rule, and so is optimal."""
        self.walks: FleetWalks | None = None
        self._tried, self._running = False, threading.Lock()

    def attempt(self, criterion: StopCriterion) -> None:
        """While another thread is at it, wait only if that will be brief."""
        if self._running.acquire(blocking=self.quick or criterion.repeatable):
            try:
                if not self._tried:
                    self._tried = True
                    self._run(criterion)
            finally:
                self._running.release()

    def _run(self, criterion: StopCriterion) -> None:
        network, incumbent = self._network, self._incumbent
        share = _PROGRAMME_SHARE / (1 + network.is_capped(self._vehicle))
        optimum = subset_dp.best_walk(network, self._vehicle, criterion, share)
        if optimum is None:
            if not criterion.stop.is_set():
                incumbent.note("The dynamic programme was left out: it needs more time or memory.")
            return
        fleet = range(len(network.ways))
        self.walks = tuple(optimum.walk if v == self._vehicle else () for v in fleet)
        plan = plan_of(network, self.walks)
        self.solved = check(network.mission, plan).ok
        if self.solved:
            incumbent.offer(self.walks, plan.value or 0.0)
        incumbent.offer_bound(optimum.value)


class _WalkSearcher:
    """A `Searcher` of walks."""

    def __init__(
        self, network: WalkNetwork, search: WalkSearch, proof: _Proof | None, tasks: int
    ) -> None:
        self._network, self._search, self._proof, self.tasks = network, search, proof, tasks

    def start_from(self, plan: Plan) -> None:
        fleet = range(len(self._network.ways))
        self._search.start_from(
            [outline_of_plan(self._network, v, plan) for v in fleet], StopCriterion()
        )

    def explore(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        if proof := self._proof:
            if not proof.quick:  # So that there is a plan, whatever becomes of the programme.
                self._search.start_from(self._outlines(start), criterion)
            proof.attempt(criterion)
            if proof.solved:
                return
            if start and proof.walks:
                self._search.start_from(self._outlines(proof.walks), criterion)
            start = start or proof.walks
        self._search.explore(criterion, self._outlines(start))

    def shorten(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        # Where every step has a risk, no other plan has just the same value.
        steps = self._network.steps
        risks = (along(walk, steps[v].figures.risk) for v, walk in enumerate(start or ()))
        if any((each < _RISKLESS).any() for each in risks):
            self._search.shorten(criterion, self._outlines(start))

    def _outlines(self, walks: FleetWalks | None) -> list[Outline]:
        return [outline_of_walk(self._network, v, walk) for v, walk in enumerate(walks or ())]


class _GeneticSearcher:
    """The baseline breeds from random walks alone, and breaks no ties."""

    def __init__(self, evolution: Evolution, search: _WalkSearcher) -> None:
        self._evolution, self._search, self.tasks = evolution, search, search.tasks

    def start_from(self, plan: Plan) -> None:
        self._search.start_from(plan)

    def explore(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        self._evolution.run(criterion)

    def shorten(self, criterion: StopCriterion, start: FleetWalks | None) -> None:
        pass


def walk_searchers(
    network: WalkNetwork, incumbent: Incumbent[FleetWalks], method: str, seed: int, threads: int
) -> Sequence[Searcher[FleetWalks]]:
    """Searches with random streams of their own, that offer what they find to the board."""

    def offer(walks: FleetWalks, missing: int = 0) -> None:
        if missing:
            incumbent.offer_attempt(walks, (missing,))
        else:
            incumbent.offer(walks, value_of(network, walks))

    tasks, proof = int(network.able.any(axis=0).sum()), None
    if method == "auto" and len(network.active) == 1:
        (vehicle,) = network.active
        if (
            network.ways[vehicle].exact
            and len(subset_dp.pois_of(network, vehicle)) <= subset_dp.MOST_POIS
        ):
            proof = _Proof(network, incumbent, vehicle)
    problem = build_problem(network)
    searches = (WalkSearch(network, problem, seed, k, offer) for k in range(threads))
    each = [_WalkSearcher(network, search, proof, tasks) for search in searches]
    if method != "genetic":
        return each
    return [_GeneticSearcher(Evolution(network, seed, k, offer), s) for k, s in enumerate(each)]
