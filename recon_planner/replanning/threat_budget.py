"""The threat budget of a mission under way."""

import math
from collections.abc import Collection, Iterator, Sequence

from recon_planner.check.threats import leg_exposures
from recon_planner.model import Mission, Stop

# Each plan was checked to a millionth of the budget, and their excesses can add up.
_ROUNDING = 1e-5


def exposure_along(mission: Mission, stops: Sequence[Stop]) -> float:
    """To the mission's threats. Infinite if the path passes right through one."""
    return float(leg_exposures(mission, stops).sum()) if mission.threats and stops else 0.0


def total_budget(mission: Mission, baseline: float | None) -> float | None:
    """`None` for a `threat_budget_fraction` until the exposure that it is taken of is known."""
    fraction = mission.threat_budget_fraction
    return mission.threat_budget if fraction is None or baseline is None else fraction * baseline


def exceeds_budget(exposure: float, budget: float | None) -> bool:
    """Whether it is over the budget by more than rounding error."""
    return budget is not None and exposure > budget * (1 + _ROUNDING)


def budget_violation(
    mission: Mission, committed: float, budget: float | None, moving: Collection[str]
) -> Iterator[str]:
    """A message, if the exposure that is taken or can no longer be avoided exceeds the budget."""
    kept = f", with the routes kept by {', '.join(moving)}" if moving else ""
    if math.isinf(committed) and mission.limits_exposure:
        yield f"the threat budget is overdrawn by a pass right through a threat{kept}"
    elif exceeds_budget(committed, budget):
        yield f"the threat budget of {budget:.3g} is overdrawn: exposure is {committed:.3g}{kept}"
