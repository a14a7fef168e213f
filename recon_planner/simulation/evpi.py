"""The two figures that need a solve for each outcome: perfect information, and re-planning."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from recon_planner.check.value import visits_of
from recon_planner.model import Area, Mission, Plan, Risk, Route
from recon_planner.model.outcomes import draw_outcomes, outcomes, risk_outcomes
from recon_planner.model.variants import with_known_availability
from recon_planner.physics.coverage import coverage
from recon_planner.replanning.handover import Stops
from recon_planner.replanning.threat_budget import exposure_along
from recon_planner.simulation.result import Estimate, Simulation
from recon_planner.simulation.rollout import Solve, play
from recon_planner.simulation.scoring import collected, sampled_mean
from recon_planner.simulation.time_budget import OutOfTime, TimeBudget

_FEWEST_SAMPLES = 5


class Case(NamedTuple):
    """One outcome."""

    available: frozenset[str]
    pois_reached: dict[str, int]
    known: Mission
    """The mission whose objective is the reward in this very outcome."""


def with_gains(
    result: Simulation, mission: Mission, scored: Mission, plan: Plan, budget: TimeBudget, most: int
) -> Simulation:
    """Add what perfect information and re-planning gain, over at most `most` outcomes.

    `scored` is the mission whose objective measures them. If time runs out, nothing is added.
    """
    cases, probability = _cases(scored, most, result.seed)
    with_evpi = mission.objective == "reward"
    gains, most_exposure = [], 0.0
    per_case = with_evpi + 1 + sum(vehicle.failure_per_poi > 0 for vehicle in mission.vehicles)
    try:
        budget.measure_network_time(mission)
        for done, case in enumerate(cases):
            seconds = 0.9 * budget.left / (per_case * (len(cases) - done))
            solve = partial(budget.solve_quickly, seconds=seconds)
            played = play(mission, plan, case.available, case.pois_reached, solve)
            unchanged = play(mission, plan, case.available, case.pois_reached, None)
            replanned = _value(case, _plan_of(played)) - _value(case, _plan_of(unchanged))
            informed = _information_gain(case, plan, solve) if with_evpi else 0.0
            # Whoever knows the outcome could also do just what the other two do.
            gains.append((max(informed, replanned, 0.0), replanned))
            exposure = sum(exposure_along(mission, v, played[v.id]) for v in mission.vehicles)
            most_exposure = max(most_exposure, exposure)
    except OutOfTime:
        if probability is not None or len(gains) < _FEWEST_SAMPLES:
            return result
    information, replanning = (
        sampled_mean(column)
        if probability is None
        else Estimate(value=np.dot(probability, column), basis="enumerated", samples=len(cases))
        for column in np.array(gains).T
    )
    exposed = mission.threats and math.isfinite(most_exposure)
    return result.replace(
        perfect_information=information if with_evpi else None,
        replanning=replanning,
        replanned_exposure=most_exposure if exposed else None,
    )


def _cases(mission: Mission, most: int, seed: int) -> tuple[list[Case], list[float] | None]:
    """Every outcome and its probability, or else a sample."""
    fleet = [vehicle.id for vehicle in mission.vehicles]
    fails = any(v.failure_per_poi > 0 and mission.presence(v) > 0 for v in mission.vehicles)
    every = outcomes(mission, most, seed)
    enumerated = every.exact and not fails
    availabilities = (
        every.pois_reached > 0 if enumerated else draw_outcomes(mission, most, seed).available
    )
    seeds = np.random.SeedSequence(seed).generate_state(len(availabilities))
    cases = []
    for row, own_seed in zip(availabilities, seeds.tolist(), strict=True):
        available = frozenset(name for name, here in zip(fleet, row, strict=True) if here)
        known = with_known_availability(mission, available)
        if fails:
            # The CVaR of a single draw is the reward in that draw, so this planner knows it.
            known = known.replace(risk=Risk(level=0, weight=1, samples=1, seed=own_seed))
        reach = risk_outcomes(known).pois_reached[0].tolist()
        cases.append(Case(available, dict(zip(fleet, reach, strict=True)), known))
    return cases, every.probability.tolist() if enumerated else None


def _information_gain(case: Case, plan: Plan, solve: Solve) -> float:
    mission = case.known
    plan = plan.replace(routes=[route for route in plan.routes if route.vehicle in case.available])
    if not any(case.pois_reached.values()):
        return -_value(case, plan)
    covered = {visit.poi.target for visit in visits_of(mission, plan) if visit.chance > 0}
    # Requiring no more than the plan still covers keeps the plan itself a valid answer.
    pois = [p if p.target in covered else p.replace(required=False) for p in mission.pois]
    mission = mission.replace(pois=pois, areas=list(_areas_still_required(mission, plan)))
    return _value(case, solve(mission, plan)) - _value(case, plan)


def _areas_still_required(mission: Mission, plan: Plan) -> Iterator[Area]:
    for area, found in zip(mission.areas, coverage(mission, plan.routes), strict=True):
        yield area if found.share >= area.min_coverage else area.replace(required=False)


def _value(case: Case, plan: Plan) -> float:
    reach = [served if name in case.available else -1 for name, served in case.pois_reached.items()]
    return float(collected(case.known, plan, np.array([reach]))[0])


def _plan_of(routes: Mapping[str, Stops]) -> Plan:
    made = tuple(Route(vehicle=name, stops=stops) for name, stops in routes.items())
    return Plan(status="feasible", routes=made)
