"""The frontier: the best value at each of several threat budgets."""

import numbers
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from recon_planner.model import InputError, Mission, Plan
from recon_planner.planning.assemble import answer, signed
from recon_planner.planning.context import SolveContext
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.merging import Merger
from recon_planner.planning.request import make_request, refuse_unfit, require_whole
from recon_planner.planning.solve import lay_out, solve

_MOST_POINTS = 1000


class FrontierPoint(NamedTuple):
    """One threat budget, and the best plan found within it."""

    fraction: float
    """Of the exposure of the plan that has no budget."""
    budget: float
    plan: Plan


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

    The value never gets worse as the budget grows. The mission's own budget is ignored, and
    `time_limit` is for each point. If the mission has no plan even without a budget, the one
    point returned says why.
    """
    request = make_request(method, time_limit, iterations, threads, seed, None)
    require_whole("points", points, 2, _MOST_POINTS)
    if not (isinstance(lowest, numbers.Real) and 0 <= lowest < 1):
        raise InputError(f"lowest: must be at least 0 and below 1, but is {lowest!r}")
    refuse_unfit(mission, "auto")
    if not mission.threats:
        raise InputError("threats: the mission has none, so there is no trade-off to show")
    mission = mission.replace(threat_budget=None, threat_budget_fraction=1)
    refuse_unfit(mission, method)
    stop = stop or threading.Event()
    merger = Merger(mission)
    approach = lay_out(merger.merged, SolveContext(None, stop))

    solved: list[tuple[float, Incumbent[Any], SolveContext]] = []
    exposure, start = 0.0, None
    for fraction in np.linspace(1, lowest, points).tolist():
        call, budget = SolveContext(None, stop), fraction * exposure if solved else None
        incumbent = solve(approach.with_budget(budget), request, call, start)
        plan = answer(incumbent)
        if not solved:
            if plan.exposure is None:
                return [FrontierPoint(1.0, 0.0, signed(plan, merger, request, call))]
            # This plan and its bound also hold for a budget of just the exposure that it takes.
            exposure = plan.exposure
            incumbent.approach = approach.with_budget(exposure)
        solved.append((fraction, incumbent, call))
        call.finish()
        start = plan if plan.found else start
        if on_point:
            on_point(len(solved), points)
        if stop.is_set():
            break
    _share_results([incumbent for _, incumbent, _ in solved])
    return [
        FrontierPoint(
            fraction, _budget(incumbent), signed(answer(incumbent), merger, request, call)
        )
        for fraction, incumbent, call in reversed(solved)
    ]


def _share_results(boards: list[Incumbent[Any]]) -> None:
    """A plan holds for every budget that it fits, and a bound for every smaller one."""
    results = [(_budget(incumbent), incumbent.best, incumbent.bound) for incumbent in boards]
    for incumbent in boards:
        own = _budget(incumbent)
        for budget, best, bound in results:
            if best and (budget <= own or _exposure(incumbent, best.solution) <= own):
                incumbent.offer(best.solution, best.value)
            if bound is not None and budget >= own:
                incumbent.offer_bound(bound)


def _budget(incumbent: Incumbent[Any]) -> float:
    return incumbent.approach.mission.threat_budget or 0.0


def _exposure(incumbent: Incumbent[Any], solution: object) -> float:
    return incumbent.approach.routes(solution).exposure or 0.0
