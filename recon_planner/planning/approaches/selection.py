"""Which approach a mission needs."""

from typing import Any, get_args

from recon_planner.model import Mission
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.approaches.tours import Tours
from recon_planner.rules.refusal import kind_of
from recon_planner.rules.support import Kind


def approach_for(mission: Mission) -> type[Approach[Any]]:
    """The one for its kind."""
    return _approach(kind_of(mission))


def every_approach() -> list[type[Approach[Any]]]:
    """For loading all kernels."""
    return [_approach(kind) for kind in get_args(Kind)]


def _approach(kind: Kind) -> type[Approach[Any]]:
    if kind == "intel":
        from recon_planner.planning.approaches.intel import Walks

        return Walks
    if kind == "coupled":
        from recon_planner.planning.approaches.coupled import Coupled

        return Coupled
    return Tours
