"""What fixed routes collect, outcome by outcome and in expectation."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from recon_planner.check import check
from recon_planner.check.radio_reliance import chance_met
from recon_planner.check.value import Visit, penalty_of, rewards_in, visits_of
from recon_planner.model import Mission, Plan, Poi
from recon_planner.model.outcomes import Outcomes, risk_outcomes
from recon_planner.physics.distance import Floats
from recon_planner.simulation.result import Estimate, Score, Spread


def value_under(mission: Mission, plan: Plan) -> float:
    """The objective of routes that were made for the same places and fleet."""
    return check(mission, plan).value or 0.0


def collected(mission: Mission, plan: Plan, reach: NDArray[np.int64]) -> Floats:
    """The value in each outcome. `reach` is by outcome and vehicle, with absent relays marked."""
    return rewards_in(list(visits_of(mission, plan)), reach) - penalty_of(mission, plan)


def expected_by_vehicle(mission: Mission, plan: Plan) -> dict[str, float]:
    """Each reward, weighted by the chance that it counts."""
    visits = list(visits_of(mission, plan))
    return {
        vehicle.id: math.fsum(v.chance * v.reward for v in visits if v.vehicle == vehicle.id)
        for vehicle in mission.vehicles
    }


def expected_value(mission: Mission, plan: Plan) -> float:
    """The objective, but for `risk`."""
    return value_under(mission.replace(risk=None) if mission.risk else mission, plan)


def sampled_share(hits: int, runs: int) -> Estimate:
    """With Clopper and Pearson's interval, which holds for rare events too."""
    from scipy.special import betaincinv

    low = betaincinv(hits, runs - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, runs - hits, 0.975) if hits < runs else 1.0
    return Estimate(value=hits / runs, basis="sampled", samples=runs, interval=(low, high))


def sampled_mean(values: Floats) -> Estimate:
    """The mean of independent draws, with Student's interval."""
    from scipy.special import stdtrit

    count, mean = len(values), float(values.mean())
    interval = None
    if count > 1:
        half = float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / math.sqrt(count))
        interval = (mean - half, mean + half)
    return Estimate(value=mean, basis="sampled", samples=count, interval=interval)


def score(mission: Mission, plan: Plan, drawn: Floats, cases: Outcomes) -> Score:
    """Describe a plan, given its value in the paired draws, and the outcomes for its spread."""
    served = {route.vehicle: route.pois for route in plan.routes}
    return Score(
        status=plan.status,
        gap=plan.gap,
        routes={vehicle.id: served.get(vehicle.id, ()) for vehicle in mission.vehicles},
        by_vehicle=expected_by_vehicle(mission, plan),
        pois_served=_pois_served(mission, plan),
        covered=_covered(mission, plan),
        mean=sampled_mean(drawn),
        spread=_spread(collected(mission, plan, cases.pois_reached), cases),
        cvar=_cvar(mission, plan),
        penalty=penalty_of(mission, plan),
    )


def _pois_served(mission: Mission, plan: Plan) -> float:
    by_poi = defaultdict(list)
    for visit in visits_of(mission, plan):
        if isinstance(visit.poi, Poi):
            by_poi[visit.poi.id].append(visit)
    return math.fsum(_chance_of_any(mission, visits) for visits in by_poi.values())


def _covered(mission: Mission, plan: Plan) -> dict[str, float]:
    shares = {area.id: 0.0 for area in mission.areas}
    if shares:
        each_worth_one = mission.replace(areas=[area.replace(reward=1) for area in mission.areas])
        for visit in (one for one in visits_of(each_worth_one, plan) if one.poi.id in shares):
            shares[visit.poi.id] += visit.chance * visit.reward
    return shares


def _chance_of_any(mission: Mission, visits: Sequence[Visit]) -> float:
    if all(len(visit.reliance) == 1 for visit in visits):
        # Each relies only on its own vehicle, so one set of alternatives covers them all.
        either = frozenset().union(*(alternatives for v in visits for alternatives in v.reliance))
        return chance_met(mission, frozenset({either}))
    return math.fsum(
        (-1) ** (size + 1) * chance_met(mission, frozenset().union(*(v.reliance for v in some)))
        for size in range(1, len(visits) + 1)
        for some in itertools.combinations(visits, size)
    )


def _spread(totals: Floats, cases: Outcomes) -> Spread:
    order = np.argsort(totals)
    at_most = np.cumsum(cases.probability[order])
    low, median, high = totals[order][np.searchsorted(at_most, np.array([0.05, 0.5, 0.95]) - 1e-12)]
    deviations = totals - cases.probability @ totals
    return Spread(
        basis="enumerated" if cases.exact else "sampled",
        standard_deviation=math.sqrt(cases.probability @ deviations**2),
        p05=low,
        median=median,
        p95=high,
    )


def _cvar(mission: Mission, plan: Plan) -> Estimate | None:
    if mission.risk is None:
        return None
    cases = risk_outcomes(mission)
    return Estimate(
        value=value_under(mission.replace(risk=mission.risk.replace(weight=1)), plan),
        basis="enumerated" if cases.exact else "sampled",
        samples=len(cases.probability) if cases.exact else mission.risk.samples,
    )
