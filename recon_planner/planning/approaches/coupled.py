"""Missions whose routes depend on each other: by `radio`, `spread_weight` or `max_per_leg`."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from recon_planner.exact import size
from recon_planner.exact.coupled.bound.scope import knows_the_link
from recon_planner.exact.coupled.size import Job, can_bound
from recon_planner.model import Mission, Plan, Poi, Skipped
from recon_planner.network.coupled import coupling
from recon_planner.network.coupled.layout import Layout
from recon_planner.network.motion.headings import turns_at_places
from recon_planner.network.network import Network
from recon_planner.network.reach import servable
from recon_planner.planning import reasons
from recon_planner.planning.approaches.base import TINY, Approach, Searcher
from recon_planner.planning.approaches.tours import Tours
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.infeasibility import prove_impossible
from recon_planner.routing.coupled.objective import TimetableObjective
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.rules.refusal import coupling_rules
from recon_planner.search.stopping import StopCriterion

_RELAYED = {
    "radio": {"station": [0, 0], "station_range": 0.5, "relay_range": 1},
    "time_weight": 0.01,
    "vehicles": [
        {"id": name, "start": "base", "max_duration": 3, "relay": name == "relay"}
        for name in ("relay", "scout")
    ],
}
"""With `TINY`, a mission that calls every kernel of the bound."""


@functools.cache
def _load_the_bound() -> None:
    """Here, as the exact process would be ended before it had compiled the kernels."""
    from recon_planner.exact.coupled.bound.tree import Tree

    Tree(Layout.of(Mission.from_data(TINY | _RELAYED)), lambda _: None).run(math.inf, nodes=1)


class Coupled(Approach[Timetable]):
    """Vehicles wait for each other, so a solution has all their times."""

    def __init__(self, mission: Mission, layout: Layout | None = None) -> None:
        self.mission, self.layout = mission, layout or Layout.of(mission)
        self.objective, self.job = TimetableObjective(mission), Job(self.layout)

    @staticmethod
    def load(methods: Sequence[str], mission: Mission | None) -> None:
        from recon_planner.planning.approaches.tours_search import load_windows

        if {"auto", "search", "milp"}.intersection(methods):
            Tours.load(["search"], Mission.from_data(TINY))
            load_windows(mission)
            tiny = Coupled(Mission.from_data(TINY))
            tiny.lone_searcher("search").shorten(StopCriterion(iterations=1), None)
        if {"auto", "milp"}.intersection(methods):
            _load_the_bound()

    def with_budget(self, threat_budget: float | None) -> "Coupled":
        layout = self.layout.with_budget(threat_budget)
        return Coupled(layout.mission, layout)

    def with_deadlines(self, mission: Mission) -> "Coupled":
        return Coupled(mission, self.layout.with_deadlines(mission))

    def prepare(self, incumbent: Incumbent[Timetable]) -> None:
        layout = self.layout
        prove_impossible(layout.network.relaxed, incumbent)
        if incumbent.infeasible:
            return
        incumbent.obstacles = self._out_of_reach(layout.relaxed)
        incumbent.infeasible = bool(incumbent.obstacles)
        if incumbent.infeasible:
            return
        # Other headings may serve these, so that is no proof.
        incumbent.obstacles = self._out_of_reach(layout.linked)
        if can_bound(layout) and (bound := size.simple_bound(layout.relaxed)) is not None:
            incumbent.offer_bound(bound)
            incumbent.note(self._what_the_bound_ignores())
            if any(map(turns_at_places, self.mission.vehicles)):
                incumbent.note("The bound is for vehicles that turn at each place for free.")

    def searchers(
        self, incumbent: Incumbent[Timetable], method: str, seed: int, threads: int
    ) -> Sequence[Searcher[Timetable]]:
        from recon_planner.planning.approaches.coupled_search import CoupledSearcher, SharedState

        shared = SharedState(self.job, self.objective, incumbent)
        return [CoupledSearcher(shared, seed, stream) for stream in range(threads)]

    def why_no_milp(self, seconds: float) -> str | None:
        return size.too_large(self.layout.relaxed, seconds)

    def exact_job(self, method: str) -> tuple[str, Any]:
        return "recon_planner.exact.coupled.solve", self.job

    def routes(self, solution: Timetable) -> Plan:
        return self.objective.plan(solution)

    def length(self, solution: Timetable) -> float:
        if self.layout.network.has_makespan:
            used = (pair for pair in zip(self.mission.vehicles, solution, strict=True) if pair[1])
            return sum(self.objective.resources(*pair)[-1].departure.fuel_used for pair in used)
        return sum(float(self.objective.lengths(stops).sum()) for stops in solution)

    def without_a_refuelling(self, solution: Timetable) -> Iterator[Timetable]:
        from recon_planner.planning.approaches.coupled_stations import without_a_station

        return without_a_station(self.layout, solution)

    def why_skipped(self, pois: Sequence[Poi]) -> list[Skipped]:
        network = self.layout.network
        usual = reasons.why_skipped(network, [network.index[poi.id] for poi in pois])
        able, by_id = servable(network), np.array([place.id for place in network.places])
        return [
            skipped.replace(reason=self._why(poi, able[:, by_id == poi.id].any(axis=1), skipped))
            for poi, skipped in zip(pois, usual, strict=True)
        ]

    def why_not_fitted(self, attempt: Timetable, poi: Poi) -> str:
        is_outer = self.layout.outer[:, self.layout.network.index[poi.id]].all()
        return "; it is beyond the station's reach, so a relay must be near" if is_outer else ""

    def _what_the_bound_ignores(self) -> str:
        rules, whose, less = coupling_rules(self.mission), "that of", ""
        if knows_the_link(self.layout):
            rules, whose = [r.replace("`radio`", "`radio` between visits") for r in rules], "for"
        elif coupling.radio_binds(self.mission):
            less = ", less the POIs that no link can reach"
        listed = " and ".join(", ".join(rules).rsplit(", ", 1))
        return f"The bound is {whose} the mission without {listed}{less}."

    def _out_of_reach(self, network: Network) -> list[Skipped]:
        """The required POIs that no vehicle can serve on this network."""
        lost = network.required & ~network.any_sibling(servable(network).any(axis=0))
        depots, pois = len(network.depots), self.mission.pois
        missing = [pois[k] for k in np.flatnonzero(lost[depots : depots + len(pois)])]
        return self.why_skipped(missing) if missing else []

    def _why(self, poi: Poi, able: Any, usual: Skipped) -> str:
        """`able` is by vehicle, and leaves the three rules out."""
        layout, mission = self.layout, self.mission
        place, radio = layout.network.index[poi.id], mission.radio
        if not able.any():
            return usual.reason
        linked = able & layout.linkable[:, place]
        if radio and not linked.any():
            aways = [coupling.station_distances(mission, one, [poi])[0] for one in mission.vehicles]
            reaches = coupling.link_reach(mission)
            v = min(np.flatnonzero(able), key=lambda v: aways[v] - reaches[v])
            away, reach = aways[v], reaches[v]
            raised = " at cruise height" * bool(layout.positions[v, place, 2] > poi.position[2])
            extended = reach > radio.station_reach
            whose = "that a relay extends it to" if extended else "with no relay to help"
            return (
                f"it is {away:.6g} m from the station{raised}, {away - reach:.6g} m beyond the "
                f"reach of {reach:.6g} m {whose}"
            )
        if not (linked & layout.has_linked_depots).any():
            flies = any(one.motion and one.motion.flies for one in mission.vehicles)
            where = "starts, climbs or ends" if flies else "starts or ends"
            return f"every vehicle that could serve it {where} where no link can reach"
        if layout.outer[linked, place].all() and "earn more" in usual.reason:
            return f"it needs a relay near it, and {usual.reason}"
        return usual.reason
