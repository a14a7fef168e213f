"""Drop the refuelling stops that a solution does not need, whichever method found it."""

from recon_planner.check import check
from recon_planner.model import Plan
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.incumbent import S

_SAME_VALUE = 1e-9  # Relative.


def without_needless_refuelling(approach: Approach[S], solution: S) -> Plan:
    """Its routes, less each stop without which they keep every rule and lose no value."""
    plan, dropped = approach.routes(solution), True
    while dropped:
        dropped = False
        for fewer in approach.without_a_refuelling(solution):
            if dropped := _will_do(approach, routes := approach.routes(fewer), plan):
                solution, plan = fewer, routes
                break
    return plan


def _will_do(approach: Approach[S], new: Plan, old: Plan) -> bool:
    assert new.value is not None and old.value is not None
    loss = (old.value - new.value) * (1 if approach.mission.maximises else -1)
    return loss <= _SAME_VALUE * abs(old.value) and check(approach.mission, new).ok
