"""The entry to every method."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from recon_planner.model import Mission, Plan, Separation
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.assemble import finalise, plan_from
from recon_planner.planning.context import SolveContext
from recon_planner.planning.merging import PoiMerger
from recon_planner.planning.options import Progress
from recon_planner.planning.request import make_request, require_supported
from recon_planner.planning.solve import build_approach, solve

_FIRST_SHARE = 0.25  # Of the time: the plan that a `threat_budget_fraction` is taken of.
_SEPARATING_SECONDS = 0.004  # For each POI. They are kept from the plan that ignores the rule,
_SEPARATING_SHARES = 0.25, 0.6  # within these shares of the time.


def plan(
    mission: Mission,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    solver: str | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan a mission. Routes are returned only after the checker has passed them.

    Args:
        mission: What to plan.
        time_limit: Seconds for the whole call. The default is 10, or none with `iterations`.
        method: `auto`, `search`, `milp`, `extensive`, `lshaped`, `price`, `ants`, `descent`
            or `genetic`.
        threads: How many cores to use. The default is up to 2, or 1 with `iterations`.
        seed: Seeds the search.
        iterations: Search steps per thread. With it, the same seed gives the same plan.
        solver: The Pyomo name of a MILP solver.
        start: A plan to improve on. It may be for a similar mission.
        on_progress: Called, on this thread, when the value or the bound changes.
        stop: Set it from another thread to get the best plan so far.

    Raises:
        InputError: An option is wrong, or the method cannot honour a field of the mission.
    """
    request = make_request(method, time_limit, iterations, threads, seed, solver)
    context = SolveContext(request, stop or threading.Event(), on_progress)
    require_supported(mission, method)
    if mission.areas:
        from recon_planner.network.sweeps import sweeps_of, with_strips
        from recon_planner.planning.area_plans import of_areas

        sweeps = sweeps_of(mission)
        found = _planned(sweeps.mission, context, start and with_strips(sweeps, start))
        return of_areas(mission, sweeps, found).replace(seconds=context.seconds)
    return _planned(mission, context, start).replace(seconds=context.seconds)


def _planned(mission: Mission, context: SolveContext, start: Plan | None) -> Plan:
    merger = PoiMerger(mission)
    approach = build_approach(merger.merged.without_separation, context)
    if mission.threat_budget_fraction is None:
        result = _solved(approach, mission.separation, context, start)
    else:
        result = _within_a_fraction(approach, mission, context, start)
    return finalise(result, merger, context.request)


def _solved(
    approach: Approach[Any], rule: Separation | None, context: SolveContext, start: Plan | None
) -> Plan:
    if rule is None:
        return plan_from(approach, solve(approach, context, start))
    from recon_planner.planning.separated import separated

    # Progress is of plans that could be returned, so there is none to report yet.
    limit, (least, most) = context.request.time_limit, _SEPARATING_SHARES
    share = min(max(_SEPARATING_SECONDS * len(approach.mission.pois) / limit, least), most)
    first = replace(context.request, time_limit=limit * (1 - share))
    unreported = replace(context, request=first, on_progress=None)
    free = plan_from(approach, solve(approach, unreported, start))
    context.excluded = unreported.excluded
    found = separated(rule, approach, free, context)
    if context.on_progress:
        context.on_progress(Progress(context.seconds, found.value, found.bound))
    return found


def _within_a_fraction(
    approach: Approach[Any], mission: Mission, context: SolveContext, start: Plan | None
) -> Plan:
    """Plan with no threat budget, then with the fraction of the exposure that that takes."""
    exposure, request = 0.0, context.request
    if approach.mission.threats:
        first = replace(request, method="search", time_limit=request.time_limit * _FIRST_SHARE)
        unreported = replace(context, request=first, on_progress=None)
        free = _solved(approach.with_budget(None), None, unreported, start)
        if free.exposure is None:  # These legs pass through no threat, so there is no plan.
            return free
        context.excluded = unreported.excluded
        exposure, start = free.exposure, start or free
    budgeted = approach.with_budget((mission.threat_budget_fraction or 0.0) * exposure)
    found = _solved(budgeted, mission.separation, context, start)
    return found.replace(unconstrained_exposure=exposure)
