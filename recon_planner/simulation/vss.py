"""The stochastic plan and the deterministic one, made so that search noise favours neither."""

from typing import NamedTuple

from recon_planner.check import check
from recon_planner.check.verdict import Verdict, exceeds
from recon_planner.model import Mission, Plan
from recon_planner.model.plan import Status, is_optimal
from recon_planner.model.variants import as_deterministic, is_uncertain, with_threat_budget
from recon_planner.simulation.scoring import expected_value, value_under
from recon_planner.simulation.time_budget import TimeBudget


class PlanPair(NamedTuple):
    """Two plans, and their expected values under the true chances."""

    stochastic_plan: Plan
    deterministic_plan: Plan
    stochastic: float | None = None
    deterministic: float | None = None
    threat_budget: float | None = None
    """What both plans keep to, if the mission limits exposure."""

    @property
    def status(self) -> Status:
        """`optimal` only if both plans are."""
        first = self.stochastic_plan.status
        return self.deterministic_plan.status if first == "optimal" else first

    @property
    def vss(self) -> float | None:
        """The value of the stochastic solution."""
        if self.stochastic is None or self.deterministic is None:
            return None
        return self.stochastic - self.deterministic

    @property
    def vss_percent(self) -> float | None:
        """The VSS as a share of the deterministic plan's expected value, if there is one."""
        if not self.vss:
            return self.vss
        return 100 * self.vss / self.deterministic if self.deterministic else None


def plan_pair(
    mission: Mission, budget: TimeBudget, share: float, given: Plan | None = None
) -> PlanPair:
    """Make both plans in a share of the time. A `given` stochastic plan is never changed."""
    if not (mission.maximises and is_uncertain(mission)):
        stochastic = deterministic = given or budget.solve(mission, share)
    elif mission.limits_exposure and mission.threat_budget is None:
        return _under_a_fraction(mission, budget, share, given)
    else:
        stochastic, deterministic = _two_plans(mission, budget, share, given)
    plans = (stochastic, deterministic)
    if not stochastic.found:
        return PlanPair(*plans)
    first, second = (expected_value(mission, plan) for plan in plans)
    most = stochastic.threat_budget(mission) if mission.limits_exposure else None
    return PlanPair(*plans, first, second, most)


def _under_a_fraction(
    mission: Mission, budget: TimeBudget, share: float, given: Plan | None
) -> PlanPair:
    """The stochastic plan fixes the budget. With a budget each, the two plans would not compare."""
    first = 0.0 if given else 0.6 * share
    stochastic = given or budget.solve(mission, first)
    if not stochastic.found:
        return PlanPair(stochastic, stochastic)
    resolved = with_threat_budget(mission, stochastic.threat_budget(mission))
    pair = plan_pair(resolved, budget, (share - first) / (1 - first), stochastic)
    if given:
        return pair
    best = _best(resolved, stochastic, pair.deterministic_plan)
    return pair._replace(stochastic_plan=best, stochastic=expected_value(resolved, best))


def _two_plans(
    mission: Mission, budget: TimeBudget, share: float, given: Plan | None
) -> tuple[Plan, Plan]:
    certain = as_deterministic(mission)
    # The first solve does not see the stochastic plan, so that ties do not fall in its favour.
    first = share * (0.8 if given else 0.42)
    deterministic = budget.solve(certain, first)
    if deterministic.status == "infeasible":
        return deterministic, deterministic
    start = deterministic if deterministic.found else None
    stochastic = given or budget.solve(mission, first / (1 - first), start)
    if not stochastic.found:
        return stochastic, stochastic
    if _beats(certain, stochastic, deterministic):
        again = budget.solve(certain, share * 0.2, stochastic, prove=False)
        deterministic = _best(certain, deterministic, again, stochastic)
    if given is None:
        stochastic = _best(mission, stochastic, deterministic)
    return stochastic, deterministic


def left_to_the_absent(verdict: Verdict) -> str | None:
    """`POI` or `area`, if routes that were made for a whole fleet miss a required one."""
    kinds = {"required": "POI", "coverage": "area"}
    return next((kinds[one.rule] for one in verdict.violations if one.rule in kinds), None)


def _beats(mission: Mission, candidate: Plan, incumbent: Plan) -> bool:
    """Whether the candidate's routes are valid for the mission, and better than the incumbent."""
    if not candidate.found:
        return False
    verdict = check(mission, candidate)
    if left_to_the_absent(verdict):
        return False
    return incumbent.value is None or exceeds(verdict.value or 0.0, incumbent.value)


def _best(mission: Mission, incumbent: Plan, *candidates: Plan) -> Plan:
    """The best routes of all, under the bound that came with the incumbent."""
    for candidate in candidates:
        if _beats(mission, candidate, incumbent):
            value, bound = value_under(mission, candidate), incumbent.bound
            status = "optimal" if is_optimal(value, bound) else "feasible"
            incumbent = candidate.replace(status=status, value=value, bound=bound)
    return incumbent
