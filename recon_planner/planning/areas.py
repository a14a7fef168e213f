"""Plan a mission with areas: try a few sets of lines briefly, and go on with the best."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from recon_planner.model import Mission, Plan
from recon_planner.network.sweeps import Sweeps, alternative_sweeps, sweeps_of, with_strips
from recon_planner.network.sweeps.revising import in_blocks, joined, relaxed
from recon_planner.planning.area_plans import of_areas, restated, uncoverable
from recon_planner.planning.context import SolveContext
from recon_planner.planning.options import EXACT_METHODS, Progress
from recon_planner.planning.prepared import Prepared
from recon_planner.planning.request import require_supported
from recon_planner.planning.warmup import warm_up

_ALTERNATIVES = 3
_SECONDS, _ITERATIONS = 10.0, 20_000  # For which the lines get an effort of 1.
_MOST_EFFORT = 8.0
# Shares of the time that is left, or of the iterations:
_LAYING, _TRIAL, _WHILE_CUT, _IN_BLOCKS, _BEFORE_RELAXING = 0.4, 0.08, 0.5, 0.5, 0.6
_SETUPS = 8  # Of the lines and their legs, that the time must allow for more to be tried.
_SAME_REWARD = 1e-3  # Relative.


class _Trial(NamedTuple):
    sweeps: Sweeps
    prepared: Prepared
    plan: Plan
    """Of the strips."""


def plan_areas(mission: Mission, context: SolveContext, start: Plan | None) -> Plan:
    """A checked plan that is no worse than a valid `start`, or why there is none."""
    found = _AreaPlanner(mission, context, start).plan()
    kept = start and restated(mission, start)
    if kept and not (found.found and _no_worse(mission, found, kept, 0.0)):
        found = kept
    if context.on_progress:
        context.on_progress(Progress(context.seconds, found.value, found.bound))
    request = context.request
    return found.replace(mission=mission.name, method=request.method, seed=request.seed)


class _AreaPlanner:
    def __init__(self, mission: Mission, context: SolveContext, start: Plan | None) -> None:
        self._mission, self._context, self._start = mission, context, start
        self._reported: float | None = None
        self._finishing = 0.0
        """Seconds kept back, to work out what the plan covers."""

    def plan(self) -> Plan:
        mission, context = self._mission, self._context
        sweeps = sweeps_of(mission, effort=0)
        require_supported(sweeps.mission, context.request.method)
        if impossible := uncoverable(mission):
            return impossible
        laying = context.seconds
        context.excluded += warm_up("search", mission=sweeps.mission.without_separation)
        began = context.seconds
        best, share, apart = self._prepared(sweeps), 1.0, None
        setup = context.seconds - began
        self._finishing = min(laying, setup) / 2 + min(laying / 2, setup)
        if self._left() > _SETUPS * (setup + laying / 2):
            best = self._best_trial(best, setup + self._finishing)
            if not best.plan.found and relaxed(mission, best.sweeps, best.plan):
                share = _BEFORE_RELAXING
            elif mission.separation and (blocks := in_blocks(best.sweeps, best.plan)):
                apart = self._last(self._prepared(blocks), _IN_BLOCKS)
        last = self._last(best, share)
        last = apart if apart and self._beats(apart, last) else last
        if not last.plan.found and (fewer := relaxed(mission, last.sweeps, last.plan)):
            again = self._last(self._prepared(fewer), 1.0)
            last = again if again.plan.found else last
        return of_areas(mission, last.sweeps, last.plan, context.request.method)

    def _best_trial(self, first: _Trial, setup: float) -> _Trial:
        """Trials leave the `separation` out, so that they are brief."""
        request, best = self._context.request, self._solved(first, _TRIAL)
        effort = min(request.time_limit / _SECONDS, request.iterations / _ITERATIONS, _MOST_EFFORT)
        until = time.monotonic() + _LAYING * self._left()

        def give_up() -> bool:
            return self._context.stop.is_set() or time.monotonic() > until

        for sweeps in alternative_sweeps(self._mission, _ALTERNATIVES, effort, give_up=give_up):
            if self._left() < 3 * setup:
                break
            if sweeps.mission != first.sweeps.mission:
                trial = self._solved(self._prepared(sweeps), _TRIAL)
                best = trial if self._beats(trial, best) else best
        if best.plan.found and joined(best.sweeps, best.plan):
            best = self._solved(best, _WHILE_CUT)
            if self._left() > 2 * setup and (fewer := joined(best.sweeps, best.plan)):
                whole = self._solved(self._prepared(fewer)._replace(plan=best.plan), _TRIAL)
                best = best if self._beats(best, whole) else whole
        return best

    def _beats(self, one: _Trial, other: _Trial) -> bool:
        complete = [not uncoverable(self._mission, trial.sweeps) for trial in (one, other)]
        if complete[0] != complete[1] or not (one.plan.found and other.plan.found):
            return complete[0] > complete[1] or (complete[0] and one.plan.found)
        return not _no_worse(self._mission, other.plan, one.plan, _SAME_REWARD)

    def _prepared(self, sweeps: Sweeps) -> _Trial:
        begun = with_strips(sweeps, self._start) if self._start else Plan(status="unknown")
        return _Trial(sweeps, Prepared(sweeps.mission, self._context), begun)

    def _last(self, trial: _Trial, share: float) -> _Trial:
        if short := uncoverable(self._mission, trial.sweeps):
            return trial._replace(plan=short)
        return self._solved(trial, share, last=True)

    def _solved(self, trial: _Trial, share: float, last: bool = False) -> _Trial:
        outer, request = self._context, self._context.request
        # A proof for one set of lines says nothing of the areas, so `auto` seeks none.
        method = request.method if last and request.method in EXACT_METHODS else "search"
        steps = math.ceil(share * request.iterations) if request.repeatable else math.inf
        limit = max(share * self._left(), 1e-3)
        request = replace(request, method=method, time_limit=limit, iterations=steps)
        reports = last or not self._mission.separation
        context = SolveContext(request, outer.stop, self._report if reports else None)
        found = trial.prepared.plan(context, trial.plan if trial.plan.found else None, last)
        outer.excluded += context.excluded
        return trial._replace(plan=found)

    def _left(self) -> float:
        context = self._context
        left = context.deadline(context.request.time_limit) - time.monotonic() - self._finishing
        return 0.0 if context.stop.is_set() else left

    def _report(self, progress: Progress) -> None:
        """Only values, and only better ones: bounds are for one set of lines."""
        value, before = progress.value, self._reported
        if value is None or not (report := self._context.on_progress):
            return
        if before is None or (value > before if self._mission.maximises else value < before):
            self._reported = value
            report(Progress(self._context.seconds, value, None))


def _no_worse(mission: Mission, one: Plan, other: Plan, same_reward: float) -> bool:
    """Of two plans of about the same reward, that which burns less is better."""
    assert one.value is not None and other.value is not None
    if not mission.maximises:
        return one.value <= other.value
    if abs(one.value - other.value) > same_reward * abs(other.value):
        return one.value > other.value
    fuel = [sum(route.fuel_used or 0.0 for route in plan.routes) for plan in (one, other)]
    return fuel[0] <= fuel[1]
