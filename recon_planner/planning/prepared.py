"""A mission of POIs whose legs are found, ready to be planned any number of times."""

from dataclasses import replace
from typing import Any

from recon_planner.model import Mission, Plan, Separation
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.assemble import finalise, plan_from
from recon_planner.planning.context import SolveContext
from recon_planner.planning.merging import PoiMerger
from recon_planner.planning.options import Progress
from recon_planner.planning.solve import build_approach, solve

_FIRST_SHARE = 0.25  # Of the time: the plan that a `threat_budget_fraction` is taken of.
_SEPARATING_SECONDS = 0.004  # For each POI. They are kept from the plan that ignores the rule,
_SEPARATING_SHARES = 0.25, 0.6  # within these shares of the time.


class Prepared:
    """The mission has no areas."""

    def __init__(self, mission: Mission, context: SolveContext) -> None:
        self._mission, self._merger = mission, PoiMerger(mission)
        before = context.seconds - context.excluded
        self._approach = build_approach(self._merger.merged.without_separation, context)
        self._legs_seconds = context.seconds - context.excluded - before

    def plan(self, context: SolveContext, start: Plan | None, apart: bool = True) -> Plan:
        """One that the checker has passed, or why there is none.

        Unless vehicles are to be kept `apart`, it is a plan for the mission without `separation`.
        """
        mission = self._mission if apart else self._mission.without_separation
        if mission.threat_budget_fraction is None:
            result = self._solved(self._approach, mission.separation, context, start)
        else:
            result = self._within_a_fraction(mission, context, start)
        return finalise(result, self._merger, context.request) if apart else result

    def _solved(
        self,
        approach: Approach[Any],
        rule: Separation | None,
        context: SolveContext,
        start: Plan | None,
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
        found = separated(rule, approach, free, context, self._legs_seconds)
        if context.on_progress:
            context.on_progress(Progress(context.seconds, found.value, found.bound))
        return found

    def _within_a_fraction(
        self, mission: Mission, context: SolveContext, start: Plan | None
    ) -> Plan:
        """Plan with no threat budget, then with the fraction of the exposure that that takes."""
        approach, exposure, request = self._approach, 0.0, context.request
        if approach.mission.threats:
            first = replace(request, method="search", time_limit=request.time_limit * _FIRST_SHARE)
            unreported = replace(context, request=first, on_progress=None)
            free = self._solved(approach.with_budget(None), None, unreported, start)
            if free.exposure is None:  # These legs pass through no threat, so there is no plan.
                return free
            context.excluded = unreported.excluded
            exposure, start = free.exposure, start or free
        budgeted = approach.with_budget((mission.threat_budget_fraction or 0.0) * exposure)
        found = self._solved(budgeted, mission.separation, context, start)
        return found.replace(unconstrained_exposure=exposure)
