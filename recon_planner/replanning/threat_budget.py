"""The threat budget of a mission under way."""

from collections.abc import Sequence

from recon_planner.check.threats import leg_exposures
from recon_planner.model import Mission, Stop, Vehicle
from recon_planner.physics.orbit import orbit_exposure

# Each plan was checked to a millionth of the budget, and their excesses can add up.
_ROUNDING = 1e-5


def exposure_along(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> float:
    """To the mission's threats, laps included. Infinite if the path passes right through one."""
    if not (mission.threats and stops):
        return 0.0
    return float(leg_exposures(mission, stops).sum()) + orbit_exposure(mission, vehicle, stops)


def total_budget(mission: Mission, baseline: float | None) -> float | None:
    """`None` for a `threat_budget_fraction` until the exposure that it is taken of is known."""
    fraction = mission.threat_budget_fraction
    return mission.threat_budget if fraction is None or baseline is None else fraction * baseline


def exceeds_budget(exposure: float, budget: float | None) -> bool:
    """Whether it is over the budget by more than rounding error."""
    return budget is not None and exposure > budget * (1 + _ROUNDING)
