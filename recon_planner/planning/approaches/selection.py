"""Which approach a mission needs."""

from typing import Any

from recon_planner.model import Mission
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.approaches.tours import Tours


def approach_for(mission: Mission) -> type[Approach[Any]]:
    """`Tours`, unless routes revisit places or depend on each other's timing."""
    if mission.objective == "intel":
        from recon_planner.planning.approaches.intel import Walks

        return Walks
    if mission.radio or mission.spread_weight or mission.max_per_leg is not None:
        from recon_planner.planning.approaches.coupled import Coupled, is_coupled

        if is_coupled(mission):
            return Coupled
    return Tours


def every_approach() -> tuple[type[Approach[Any]], ...]:
    """For loading all kernels."""
    from recon_planner.planning.approaches.coupled import Coupled
    from recon_planner.planning.approaches.intel import Walks

    return (Tours, Coupled, Walks)
