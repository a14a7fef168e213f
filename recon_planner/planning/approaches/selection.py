"""Which approach a mission needs."""

from typing import Any

from recon_planner.model import Mission
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.approaches.tours import Tours
from recon_planner.rules.refusal import kind_of


def approach_for(mission: Mission) -> type[Approach[Any]]:
    """The one for its kind."""
    kind = kind_of(mission)
    if kind == "intel":
        from recon_planner.planning.approaches.intel import Walks

        return Walks
    if kind == "coupled":
        from recon_planner.planning.approaches.coupled import Coupled

        return Coupled
    return Tours
