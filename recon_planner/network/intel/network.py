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
from recon_planner.network.network import Network, build_network, with_budget
from recon_planner.network.reach import servable
from recon_planner.physics.distance import Floats

_LEGS_WORTH_A_VEHICLE = 1000


@dataclass(frozen=True, eq=False)
class WalkNetwork:
    """Arrays by place index: the mission's depots first, then its POIs."""

    mission: Mission
    base: Network
    """The rules that other objectives have too."""
    steps: tuple[Arcs, ...]
    """By vehicle. Likewise `ways`."""
    ways: tuple[ParetoPaths, ...]
    transmit: Floats
    odds: Floats
    """The probability of each scenario."""
    turnout: Floats
    """By scenario and vehicle: the chance that it turns up."""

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
        fuel = self.ways[0].table["fuel"][:, :, 0]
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

    def is_capped(self, vehicle: int) -> bool:
        """Whether anything may keep this vehicle from the safest ways."""
        return _is_capped(self.mission, self.base, vehicle)

    def with_budget(self, threat_budget: float | None) -> "WalkNetwork":
        """The same ways under another threat budget."""
        mission = self.mission.replace(threat_budget=threat_budget, threat_budget_fraction=None)
        return replace(self, mission=mission, base=with_budget(self.base, threat_budget))


def build_walk_network(mission: Mission) -> WalkNetwork:
    """Find the steps and the ways, and lay the chances out as arrays."""
    base = build_network(_for_pathfinding(mission))
    steps = build_arcs(mission, base)
    capped = {each for v, each in enumerate(steps) if _is_capped(mission, base, v)}
    ways = {each: build_pareto_paths(mission, each, each in capped) for each in set(steps)}
    scenarios = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
    odds = np.array([probability for probability, _ in scenarios])
    fleet = mission.vehicles
    return WalkNetwork(
        mission=mission,
        base=base,
        steps=steps,
        ways=tuple(ways[each] for each in steps),
        transmit=np.array([place.transmit for place in mission.places]),
        odds=odds / odds.sum(),
        turnout=np.array(
            [[v.availability * (v.id not in out) for v in fleet] for _, out in scenarios]
        ),
    )


def _for_pathfinding(mission: Mission) -> Mission:
    if mission.links is not None:  # A walk may take any chain of links, so reach must count all.
        rule = "euclidean" if mission.distance_rule == "direct_links" else mission.distance_rule
        return mission.model_copy(update={"distance_rule": rule, "detours": Detours()})
    if mission.threats and mission.threat_scale and not mission.limits_exposure:
        # Any budget asks for detours.
        return mission.model_copy(update={"threat_budget": math.inf})
    return mission


def _is_capped(mission: Mission, base: Network, vehicle: int) -> bool:
    carrier = base.fleet[vehicle]
    limits = (carrier.range, carrier.max_distance, carrier.max_duration, base.closes.min())
    return mission.limits_exposure or bool(min(limits) < math.inf)
