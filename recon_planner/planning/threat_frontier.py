"""The frontier: the best value at each of several threat budgets."""

import numbers
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from recon_planner.model import InputError, Mission, Plan
from recon_planner.physics.placement import on_ground
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.assemble import finalise, plan_from
from recon_planner.planning.context import SolveContext
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.merging import PoiMerger
from recon_planner.planning.request import make_request, require_supported, require_whole
from recon_planner.planning.separated import separated
from recon_planner.planning.solve import build_approach, solve

_MOST_POINTS = 1000


class FrontierPoint(NamedTuple):
    """One threat budget, and the best plan found within it."""

    fraction: float
    """Of the exposure of the plan that has no budget."""
    budget: float
    plan: Plan


class _Solved(NamedTuple):
    fraction: float
    budget: float
    incumbent: Incumbent[Any]
    seconds: float


def frontier(
    mission: Mission,
    *,
    points: int = 7,
    lowest: float = 0.4,
    time_limit: float | None = None,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    stop: threading.Event | None = None,
    on_point: Callable[[int, int], None] | None = None,
) -> list[FrontierPoint]:
    """Plan at fractions from `lowest` to 1 of the unconstrained exposure, in rising order.

    Without a `separation`, the value never gets worse as the budget grows. The mission's own
    budget is ignored, and
    `time_limit` is for each point. If the mission has no plan even without a budget, the one
    point returned says why.
    """
    request = make_request(method, time_limit, iterations, threads, seed, None)
    require_whole("points", points, 2, _MOST_POINTS)
    if not (isinstance(lowest, numbers.Real) and 0 <= lowest < 1):
        raise InputError(f"lowest: must be at least 0 and below 1, but is {lowest!r}")
    require_supported(mission, "auto")
    if not mission.threats:
        raise InputError("threats: the mission has none, so there is no trade-off to show")
    mission = on_ground(mission.replace(threat_budget=None, threat_budget_fraction=1))
    require_supported(mission, method)
    stop = stop or threading.Event()
    whole, sweeps = mission, None
    if mission.areas:
        from recon_planner.network.sweeps import sweeps_of
        from recon_planner.planning.area_plans import of_areas, uncoverable

        sweeps = sweeps_of(mission)
        if impossible := uncoverable(mission) or uncoverable(mission, sweeps):
            return [FrontierPoint(1.0, 0.0, impossible)]
        mission = sweeps.mission
    merger = PoiMerger(mission)
    approach = build_approach(merger.merged.without_separation, SolveContext(request, stop))

    def finished(plan: Plan, budget: float | None, seconds: float) -> Plan:
        plan = finalise(plan, merger, request)
        if sweeps:
            within = whole.replace(threat_budget=budget, threat_budget_fraction=None)
            plan = of_areas(within, sweeps, plan, method)
        return plan.replace(seconds=seconds)

    solved: list[_Solved] = []
    exposure, start = 0.0, None
    for fraction in np.linspace(1, lowest, points).tolist():
        context = SolveContext(request, stop)
        budgeted = approach.with_budget(fraction * exposure if solved else None)
        incumbent = solve(budgeted, context, start)
        plan = plan_from(budgeted, incumbent)
        if not solved:
            if plan.exposure is None:
                return [FrontierPoint(1.0, 0.0, finished(plan, None, context.seconds))]
            # This plan and its bound also hold for a budget of just the exposure that it takes.
            exposure = plan.exposure
        solved.append(_Solved(fraction, fraction * exposure, incumbent, context.seconds))
        start = plan if plan.found else start
        if on_point:
            on_point(len(solved), points)
        if stop.is_set():
            break
    _share_results(approach, solved)
    rising = []
    for fraction, budget, incumbent, seconds in reversed(solved):
        plan = plan_from(budgeted := approach.with_budget(budget), incumbent)
        plan = separated(mission.separation, budgeted, plan, SolveContext(request, stop))
        rising.append(FrontierPoint(fraction, budget, finished(plan, budget, seconds)))
    return rising


def _share_results(approach: Approach[Any], solved: list[_Solved]) -> None:
    """A plan holds for every budget that it fits, and a bound for every smaller one."""
    results = [(one.budget, one.incumbent.best, one.incumbent.bound) for one in solved]
    for _, own, incumbent, _ in solved:
        for budget, best, bound in results:
            if best and (budget <= own or (approach.routes(best.solution).exposure or 0.0) <= own):
                incumbent.offer(best.solution, best.value)
            if bound is not None and budget >= own:
                incumbent.offer_bound(bound)
