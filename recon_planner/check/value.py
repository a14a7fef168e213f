"""The objective, recomputed from the routes."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.check.radio_reliance import Reliance, chance_met, is_met, reliances
from recon_planner.check.route import CheckedRoute
from recon_planner.model import Area, Mission, Plan, Poi, Risk
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.physics.distance import Floats


class Visit(NamedTuple):
    """One vehicle's stop at a POI, or a part of an area and the first vehicle that sweeps it."""

    vehicle: str
    poi: Poi | Area
    reward: float
    reliance: Reliance
    """On its relays, and on the vehicle itself getting this far."""
    chance: float
    """The probability that it earns its reward."""


def value_of(mission: Mission, plan: Plan, routes: Mapping[str, CheckedRoute]) -> float:
    """The value of a plan, whose `routes` are by vehicle id, under the mission's objective."""
    if mission.objective == "cost":
        opened = {d.id: d.open_cost for checked in routes.values() for d in checked.depots}
        fuel = sum(r.vehicle.cost_per_metre * r.fuel_used for r in routes.values())
        return fuel + sum(opened.values())
    if mission.objective == "makespan":
        return max((route.stops[-1].arrival for route in plan.routes if route.stops), default=0.0)
    visits = list(visits_of(mission, plan))
    reward = math.fsum(visit.chance * visit.reward for visit in visits)
    if risk := mission.risk:
        reward += risk.weight * (_cvar(mission, risk, visits) - reward)
    return reward - penalty_of(mission, plan)


def visits_of(mission: Mission, plan: Plan) -> Iterator[Visit]:
    """Every stop at a POI, vehicle by vehicle, and then the parts of areas."""
    pois = {poi.id: poi for poi in mission.pois}
    visited, needs = {route.vehicle: route.pois for route in plan.routes}, reliances(mission, plan)
    for v, vehicle in enumerate(mission.vehicles):
        for k, name in enumerate(visited.get(vehicle.id, ())):
            poi, reliance = pois[name], needs[vehicle.id][k] | {frozenset({(v, k + 1)})}
            chance = mission.presence(vehicle) * (1 - vehicle.failure_per_poi) ** (k + 1)
            chance = chance_met(mission, reliance) if len(reliance) > 1 else chance
            yield Visit(vehicle.id, poi, poi.reward_for(vehicle.id), reliance, chance)
    if mission.areas:
        from recon_planner.check.coverage import rewarded_parts

        for area, reward, sweepers in rewarded_parts(mission, plan):
            first, reliance = mission.vehicles[min(sweepers)[0]], frozenset({sweepers})
            yield Visit(first.id, area, reward, reliance, chance_met(mission, reliance))


def penalty_of(mission: Mission, plan: Plan) -> float:
    """What `time_weight` and `spread_weight` take from the reward, in every outcome alike."""
    if not (mission.time_weight or mission.spread_weight):
        return 0.0
    fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
    pois = {poi.id: poi for poi in mission.pois}
    moving, starts = 0.0, defaultdict(list)
    for route in plan.routes:
        seconds = math.fsum(b.arrival - a.departure for a, b in itertools.pairwise(route.stops))
        moving += mission.presence(fleet[route.vehicle]) * seconds
        for stop in route.stops:
            if poi := pois.get(stop.id or ""):
                starts[poi.target].append(max(stop.arrival, poi.window[0] if poi.window else 0.0))
    spread = math.fsum(max(times) - min(times) for times in starts.values())
    return mission.time_weight * moving + mission.spread_weight * spread


def rewards_in(visits: list[Visit], reach: NDArray[np.int64]) -> Floats:
    """What the visits earn in each outcome. In `reach`, absent relays are marked."""
    earned = np.zeros(len(reach))
    for visit in visits:
        earned += visit.reward * is_met(visit.reliance, reach)
    return earned


def _cvar(mission: Mission, risk: Risk, visits: list[Visit]) -> float:
    outcomes = risk_outcomes(mission, mark_absent_relays=True)
    totals = rewards_in(visits, outcomes.pois_reached).tolist()
    left, weighted = 1 - risk.level, 0.0
    for total, probability in sorted(zip(totals, outcomes.probability.tolist(), strict=True)):
        taken = min(probability, left)
        weighted, left = weighted + taken * total, left - taken
    return weighted / (1 - risk.level)
