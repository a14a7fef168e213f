"""From the best plan that ignores `separation` to one that keeps it.

Heights and waits are tried on the routes as they are. Where those cost fuel or time that a route
lacks, the solvers plan again with that much less.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from recon_planner.check import check
from recon_planner.check.separation import close_encounters, describe
from recon_planner.model import Mission, Plan, Route, Separation, Skipped
from recon_planner.model.plan import is_optimal
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.assemble import checked, plan_from
from recon_planner.planning.context import SolveContext
from recon_planner.planning.solve import build_approach, solve
from recon_planner.planning.warmup import warm_up
from recon_planner.routing.schedule import plan_with
from recon_planner.separation.allowances import Allowances
from recon_planner.separation.layers import layered, layers_for
from recon_planner.separation.notes import separation_notes
from recon_planner.separation.overpasses import with_overpasses
from recon_planner.separation.waits import Waits, with_waits

_SEARCHED_ROUNDS = 2  # Later ones only trim the routes, so that the waits stop changing.
_ROUNDS_WITH_ALL = 8  # Each later one also leaves a vehicle out.
_SEARCH_SHARE = 0.4  # Of the time that is left, or of the iterations.
_SPARE_SECONDS = 0.5  # Past the time limit, for the legs of layers.


def separated(
    rule: Separation | None,
    approach: Approach[Any],
    free: Plan,
    context: SolveContext,
    legs_seconds: float = 0.0,
) -> Plan:
    """`approach` found `free`, for the mission without the rule. Its bound holds with the rule.

    Layers need legs of their own. They are tried last if the first legs took too long for that.
    """
    if not (rule and free.found):
        return free
    mission = approach.mission.replace(separation=rule)
    separator = _Separator(mission, free, context)
    left = max(context.deadline(context.request.time_limit) - time.monotonic(), 0.0)
    attempts = [separator.in_layers, separator.rounds]
    if legs_seconds > left + _SPARE_SECONDS and not context.request.repeatable:
        attempts.reverse()
    for attempt in attempts:
        if found := attempt(approach, free):
            return separator.finished(found)
    return separator.failure()


class _Separator:
    def __init__(self, mission: Mission, free: Plan, context: SolveContext) -> None:
        self._mission, self._free, self._context = mission, free, context
        self._first_attempt: Waits | None = None

    def in_layers(self, approach: Approach[Any], plan: Plan) -> Plan | None:
        """Like `rounds`, at different cruise heights. `None` too if no aircraft needs one."""
        if not (lifts := layers_for(self._mission, plan.routes)):
            return None
        higher = build_approach(layered(approach.mission, lifts), self._context)
        return self.rounds(higher, self.planned_again(higher, plan, may_search=True))

    def rounds(self, approach: Approach[Any], plan: Plan) -> Plan | None:
        """A plan that passes the checker, from this one or from those with tighter limits."""
        allowances = Allowances(approach.mission)
        for attempt in range(_ROUNDS_WITH_ALL + len(self._mission.vehicles)):
            if not plan.found:
                return None
            for routes in self._paths(plan):
                seed = self._context.request.seed + attempt
                waits = with_waits(self._mission, routes, {}, seed, self._out_of_time)
                if not (waits.late or waits.blocked) and (
                    passed := self._passed(plan, waits.routes)
                ):
                    return passed
            self._first_attempt = self._first_attempt or waits
            if waits.blocked:
                waits = waits._replace(late=[])
            allowances.add(waits.late)
            if not waits.late or attempt >= _ROUNDS_WITH_ALL:
                allowances.leave_out(self._least_useful(plan, waits))
            tighter = approach.with_deadlines(allowances.mission())
            plan = self.planned_again(tighter, plan, attempt < _SEARCHED_ROUNDS or not waits.late)
        return None

    def planned_again(self, approach: Approach[Any], start: Plan, may_search: bool) -> Plan:
        """As much of the plan as fits. If that is less, and it may, it searches for better."""
        request, context = self._context.request, self._context
        incumbent = approach.new_incumbent()
        context.excluded += warm_up("search", mission=approach.mission)
        approach.prepare(incumbent)
        if incumbent.infeasible or incumbent.obstacles:
            return plan_from(approach, incumbent)
        approach.searchers(incumbent, "search", request.seed, 1)[0].start_from(start)
        if incumbent.best:
            plan = plan_from(approach, incumbent)
            if not may_search or self._out_of_time() or _visits(plan) >= _visits(start):
                return plan
        spent, limit = context.seconds - context.excluded, request.time_limit
        limit = spent + _SEARCH_SHARE * max(limit - spent, 0.0)
        steps = math.ceil(_SEARCH_SHARE * request.iterations) if request.repeatable else math.inf
        brief = replace(request, method="search", time_limit=limit, iterations=steps)
        quiet = replace(context, request=brief, on_progress=None)
        return plan_from(approach, solve(approach, quiet, start))

    def finished(self, plan: Plan) -> Plan:
        """With the bound, the reasons and the notes of the mission itself."""
        free = self._free
        assert plan.value is not None
        better = max if self._mission.maximises else min
        bound = None if free.bound is None else better(free.bound, plan.value)
        notes = [*free.notes, *separation_notes(self._mission, free, plan)]
        plan = plan.replace(
            status="optimal" if is_optimal(plan.value, bound) else "feasible",
            bound=bound,
            skipped=list(self._skipped(plan)),
            notes=notes,
        )
        return checked(self._mission, plan)

    def failure(self) -> Plan:
        """Who could not be kept apart, where, and what waiting would have broken."""
        meetings = close_encounters(self._mission, self._free.routes)[:3]
        notes = ["No plan that keeps the `separation` was found. There may be one."]
        notes += [f"In the best plan without it, {describe(meeting)}." for meeting in meetings]
        for vehicle, poi, _, seconds in (self._first_attempt.late if self._first_attempt else [])[
            :3
        ]:
            limit = f"the window of '{poi}'" if poi else "its max_duration"
            notes.append(f"By waiting, {vehicle} would miss {limit} by {seconds:.3g} s.")
        return Plan(status="unknown", bound=self._free.bound, notes=tuple(notes))

    def _paths(self, plan: Plan) -> Iterator[Sequence[Route]]:
        """With overpasses, then without: they can break the radio link or the threat budget."""
        if (raised := with_overpasses(self._mission, plan.routes, {})) != list(plan.routes):
            yield raised
        yield plan.routes

    def _passed(self, plan: Plan, routes: Sequence[Route]) -> Plan | None:
        """The plan with these routes, and the value that their waits leave, if it is valid."""
        plan = plan.replace(
            routes=routes, exposure=plan_with(routes, 0.0).exposure, bound=None, status="feasible"
        )
        verdict = check(self._mission, plan)
        valid = all(violation.rule == "value" for violation in verdict.violations)
        return plan.replace(value=verdict.value) if valid else None

    def _least_useful(self, plan: Plan, waits: Waits) -> str:
        """Of the vehicles that are at fault, or else of all. A relay is needed most."""
        named = waits.blocked or [late.vehicle for late in waits.late]
        relays = {vehicle.id for vehicle in self._mission.vehicles if vehicle.relay}
        routes = [r for r in plan.routes if r.stops and (r.vehicle in named or not named)]
        return min(routes, key=lambda r: (r.vehicle in relays, r.reward or 0.0)).vehicle

    def _skipped(self, plan: Plan) -> Iterator[Skipped]:
        """The solvers' own reasons would quote limits that are not the mission's."""
        served = {name for route in plan.routes for name in route.pois}
        targets = {poi.id: poi.target for poi in self._mission.pois}
        covered = {targets[name] for name in served}
        once = {targets[name] for route in self._free.routes for name in route.pois}
        before = {skipped.id: skipped for skipped in self._free.skipped}
        for skipped in plan.skipped:
            if targets[skipped.id] in covered:
                yield skipped
            elif targets[skipped.id] in once:
                yield skipped.replace(reason="there is no room for it once vehicles are kept apart")
            else:
                yield before[skipped.id]

    def _out_of_time(self) -> bool:
        deadline = self._context.deadline(self._context.request.time_limit)
        return self._context.stop.is_set() or time.monotonic() >= deadline


def _visits(plan: Plan) -> int:
    return sum(len(route.pois) for route in plan.routes)
