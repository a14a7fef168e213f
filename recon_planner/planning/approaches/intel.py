"""Missions under the `intel` objective, whose routes are walks that may revisit places."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from recon_planner.model import Mission, Plan, Poi, Skipped
from recon_planner.network.intel.network import WalkNetwork, build_walk_network
from recon_planner.planning import reasons
from recon_planner.planning.approaches.base import TINY, Approach, Searcher
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.infeasibility import prove_impossible
from recon_planner.routing.intel.schedule import plan_of
from recon_planner.routing.intel.stations import without_a_station
from recon_planner.routing.intel.walks import FleetWalks, arc_values, chances_of, simple_bound
from recon_planner.search.stopping import StopCriterion

_NEGLIGIBLE_RISK = 1e-4


class Walks(Approach[FleetWalks]):
    """Each vehicle takes one `Walk`, as early as it can."""

    proves_by_milp = False

    def __init__(self, mission: Mission, network: WalkNetwork | None = None) -> None:
        self.mission, self.network = mission, network or build_walk_network(mission)

    @staticmethod
    def load(methods: Sequence[str], mission: Mission | None) -> None:
        tiny = Walks(Mission.from_data(TINY | {"objective": "intel"}))
        needs = {"auto": ("auto", "search"), "search": ("search",), "milp": ("search",)}
        for method in {needed for asked in methods for needed in needs.get(asked, ())}:
            tiny.lone_searcher(method).explore(StopCriterion(iterations=1), None)

    def with_budget(self, threat_budget: float | None) -> "Walks":
        network = self.network.with_budget(threat_budget)
        return Walks(network.mission, network)

    def prepare(self, incumbent: Incumbent[FleetWalks]) -> None:
        network, base = self.network, self.network.base
        if base.mission.distance_rule == "euclidean" or self.mission.links is not None:
            prove_impossible(base, incumbent)
        elif unreachable := np.flatnonzero(base.required & ~network.able.any(axis=0)).tolist():
            # With rounded distances, only this proof holds for walks as well as for tours.
            incumbent.obstacles, incumbent.infeasible = reasons.why_skipped(base, unreachable), True
        if not incumbent.infeasible:
            incumbent.offer_bound(simple_bound(network))
        if self._threats_are_negligible():
            incumbent.note(
                "The threats hardly lower any chance. If they should, raise `threat_scale`: a "
                "path is survived with the chance exp(-threat_scale * exposure)."
            )

    def searchers(
        self, incumbent: Incumbent[FleetWalks], method: str, seed: int, threads: int
    ) -> Sequence[Searcher[FleetWalks]]:
        from recon_planner.planning.approaches.intel_search import walk_searchers

        return walk_searchers(self.network, incumbent, method, seed, threads)

    def exact_job(self, method: str) -> tuple[str, Any]:
        return "recon_planner.exact.intel.solve", self.network

    def routes(self, solution: FleetWalks) -> Plan:
        return plan_of(self.network, solution)

    def length(self, solution: FleetWalks) -> float:
        """A vehicle lost counts as a long distance, so that of equal plans the safer one wins."""
        network = self.network
        return math.fsum(
            arc_values(walk, network.arcs[v].tables.length).sum()
            + network.loss_in_metres * (1 - chances_of(network, v, walk)[1])
            for v, walk in enumerate(solution)
        )

    def without_a_refuelling(self, solution: FleetWalks) -> Iterator[FleetWalks]:
        for v, walk in enumerate(solution):
            for shorter in without_a_station(self.network, v, walk):
                yield (*solution[:v], shorter, *solution[v + 1 :])

    def why_skipped(self, pois: Sequence[Poi]) -> list[Skipped]:
        base, able = self.network.base, self.network.able
        places = [base.index[poi.id] for poi in pois]
        rewarded = able & (base.reward > 0)
        reason = "going there risks more than it delivers, or other POIs deliver more"
        return [
            skipped.replace(reason=reason) if rewarded[:, place].any() else skipped
            for place, skipped in zip(places, reasons.why_skipped(base, places), strict=True)
        ]

    def _threats_are_negligible(self) -> bool:
        if not self.mission.threats or self.mission.threat_scale != 1:
            return False
        tables = self.network.arcs[0].tables
        exposures = tables.exposure[0][np.isfinite(tables.fuel[0]) & (tables.exposure[0] > 0)]
        return bool(exposures.size and np.quantile(exposures, 0.9) < _NEGLIGIBLE_RISK)
