"""What every solver of the `intel` objective plans on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission
from recon_planner.model.hazards import Detours
from recon_planner.network.intel.arcs import Arcs, build_arcs
from recon_planner.network.intel.pareto_paths import ParetoPaths, build_pareto_paths
from recon_planner.network.network import Network, build_network, with_budget, with_slack
from recon_planner.network.reach import servable
from recon_planner.physics.distance import Floats

_LEGS_WORTH_A_VEHICLE = 1000


@dataclass(frozen=True, eq=False)
class WalkNetwork:
    """Arrays by place index: the mission's depots first, then its POIs."""

    mission: Mission
    base: Network
    """The rules that other objectives have too."""
    arcs: tuple[Arcs, ...]
    """By vehicle. Likewise `paths`."""
    paths: tuple[ParetoPaths, ...]
    transmit: Floats
    probability: Floats
    """The probability of each scenario."""
    availability: Floats
    """By scenario and vehicle: the chance that it is available."""

    @cached_property
    def able(self) -> NDArray[np.bool_]:
        """By vehicle and place: false if the vehicle is proved unable to gather that POI."""
        return servable(self.base)

    @cached_property
    def active(self) -> list[int]:
        """The vehicles that may gather something."""
        return [v for v, row in enumerate(self.able) if row.any()]

    @cached_property
    def ranking(self) -> NDArray[np.int64]:
        """By rank and place: the vehicles, from the one whose copy of a POI is worth most."""
        return np.argsort(-self.base.reward, axis=0, kind="stable")

    @cached_property
    def typical_leg(self) -> float:
        """Metres of fuel. Above 0."""
        fuel = self.paths[0].safest["fuel"]
        fuel = fuel[np.isfinite(fuel) & (fuel > 0)]
        return float(fuel.mean()) if fuel.size else 1.0

    @property
    def loss_in_metres(self) -> float:
        """Between plans of the same value: how far to travel rather than lose a vehicle."""
        return _LEGS_WORTH_A_VEHICLE * self.typical_leg

    @property
    def exposure_limit(self) -> float:
        """The most exposure for all walks together, widened by rounding error."""
        return math.inf if self.mission.threat_budget is None else self.base.exposure_limit

    def has_limits(self, v: int) -> bool:
        """Whether a limit or a window may keep this vehicle from the safest paths."""
        return _has_limits(self.mission, self.base, v)

    def sortie_limits(self, v: int) -> list[tuple[str, float, float]]:
        """Of a walk that never refuels or waits, for each of the `ArcTables` that is limited.

        Its name, what a second of service adds to its total, and the most for that total.
        """
        vehicle = self.base.fleet[v]
        tank, seconds = with_slack(vehicle.start_range), with_slack(vehicle.max_duration)
        limits = (
            ("high", vehicle.idle_burn, tank),
            ("low", vehicle.idle_burn, tank),
            ("unit_seconds", vehicle.speed, seconds * vehicle.speed),
            ("length", 0.0, with_slack(vehicle.max_distance)),
            ("exposure", 0.0, self.exposure_limit),
        )
        return [(name, rate, float(limit)) for name, rate, limit in limits if limit < math.inf]

    def with_budget(self, threat_budget: float | None) -> "WalkNetwork":
        """The same paths under another threat budget."""
        mission = self.mission.replace(threat_budget=threat_budget, threat_budget_fraction=None)
        return replace(self, mission=mission, base=with_budget(self.base, threat_budget))


def build_walk_network(mission: Mission) -> WalkNetwork:
    """Find the arcs and the Pareto paths, and lay the chances out as arrays."""
    base = build_network(_for_pathfinding(mission))
    arcs = build_arcs(mission, base)
    limited = {each for v, each in enumerate(arcs) if _has_limits(mission, base, v)}
    paths = {each: build_pareto_paths(mission, each.tables, each in limited) for each in set(arcs)}
    scenarios = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
    probability = np.array([chance for chance, _ in scenarios])
    fleet = mission.vehicles
    available = [[v.availability * (v.id not in out) for v in fleet] for _, out in scenarios]
    return WalkNetwork(
        mission=mission,
        base=base,
        arcs=arcs,
        paths=tuple(paths[each] for each in arcs),
        transmit=np.array([place.transmit for place in mission.places]),
        probability=probability / probability.sum(),
        availability=np.array(available),
    )


def _for_pathfinding(mission: Mission) -> Mission:
    if mission.links is not None:  # A walk may take any chain of links, so reach must count all.
        rule = "euclidean" if mission.distance_rule == "direct_links" else mission.distance_rule
        return mission.model_copy(update={"distance_rule": rule, "detours": Detours()})
    if mission.threats and mission.threat_scale and not mission.limits_exposure:
        # Any budget asks for detours.
        return mission.model_copy(update={"threat_budget": math.inf})
    return mission


def _has_limits(mission: Mission, base: Network, v: int) -> bool:
    vehicle = base.fleet[v]
    limits = (vehicle.range, vehicle.max_distance, vehicle.max_duration, base.closes.min())
    return mission.limits_exposure or bool(min(limits) < math.inf)
