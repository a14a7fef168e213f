"""The fleet's exposure: the threat budget, and the figures that a plan states."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from recon_planner.check.verdict import Violation
from recon_planner.model import Mission, Plan, Stop
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure
from recon_planner.physics.orbit import orbit_exposure

# Exposures are often near 1e-7, so the checker's absolute tolerance would hide any difference.
_RELATIVE_TOLERANCE = 1e-6


def leg_exposures(mission: Mission, stops: Sequence[Stop]) -> Floats:
    """The exposure on the way into each stop after the first."""
    path = np.reshape([stop.position for stop in stops], (-1, 3))
    return exposure(mission.threats, mission.exposure_rule, path[:-1], path[1:])


def exposure_violations(mission: Mission, plan: Plan) -> Iterator[Violation]:
    """Every misstated exposure, and a threat budget that is exceeded."""
    total, fleet = 0.0, {vehicle.id: vehicle for vehicle in mission.vehicles}
    for route in plan.routes:
        actual = 0.0
        if mission.threats:
            actual = float(leg_exposures(mission, route.stops).sum())
            actual += orbit_exposure(mission, fleet[route.vehicle], route.stops)
        total += actual
        if _misstated(route.exposure, actual):
            message = f"states an exposure of {route.exposure:.9g}, but it is {actual:.9g}"
            yield Violation("figures", message, route.vehicle)
    if _misstated(plan.exposure, total):
        message = f"the plan states an exposure of {plan.exposure:.9g}, but it is {total:.9g}"
        yield Violation("figures", message)
    if not mission.limits_exposure:
        return
    budget = plan.threat_budget(mission)
    if budget is None:
        missing = "unconstrained_exposure for the threat_budget_fraction to be taken of"
        yield Violation("exposure", f"the plan states no {missing}")
    elif total > budget * (1 + _RELATIVE_TOLERANCE):
        amount = f"{total:.9g}" if total < math.inf else "infinite, as a route crosses a threat"
        yield Violation("exposure", f"the fleet's exposure is {amount}; the budget is {budget:.9g}")


def _misstated(stated: float | None, actual: float) -> bool:
    return stated is not None and not math.isclose(stated, actual, rel_tol=_RELATIVE_TOLERANCE)
