"""From the incumbent to a checked `Plan`."""

import math
from collections.abc import Iterator
from typing import Any

from recon_planner.check import check
from recon_planner.check.separation import approach_warnings
from recon_planner.model import Mission, Plan, PlannerBug, Poi, Skipped
from recon_planner.model.flight import cruise_level
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.model.plan import Status, is_optimal
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.merging import PoiMerger
from recon_planner.planning.refuelling import without_needless_refuelling
from recon_planner.planning.request import Request

_MOST_EXPLAINED = 5


def plan_from(approach: Approach[Any], incumbent: Incumbent[Any]) -> Plan:
    """The incumbent's plan, or why there is none. Raises `PlannerBug` if the checker objects."""
    if incumbent.best:
        return checked(approach.mission, _best_plan(approach, incumbent, incumbent.best.solution))
    return _impossible_plan(incumbent) if incumbent.obstacles else _no_plan(approach, incumbent)


def checked(mission: Mission, plan: Plan) -> Plan:
    """The same plan. Raises `PlannerBug` if the checker objects."""
    verdict = check(mission, plan)
    if not verdict.ok:
        problems = "; ".join(map(str, verdict.violations[:5]))
        raise PlannerBug(f"the checker refused the planner's own plan: {problems}")
    return plan


def finalise(plan: Plan, merger: PoiMerger, request: Request) -> Plan:
    """The plan for the caller's own mission, saying how it was made."""
    mission, plan = merger.whole, merger.expanded(plan)
    if plan.found and merger.merged is not mission:
        # The budget was resolved, and checked on the same paths.
        unbudgeted = mission.replace(threat_budget=None, threat_budget_fraction=None)
        if mission.radio and (value := check(unbudgeted, plan).value) is not None:
            # Merged POIs are done at different times, when different relays may be in reach.
            status = "optimal" if is_optimal(value, plan.bound) else "feasible"
            plan = plan.replace(value=value, status=status)
        checked(unbudgeted, plan)
    if plan.found and not mission.separation:
        plan = plan.replace(notes=(*plan.notes, *approach_warnings(mission, plan.routes)))
    return plan.replace(mission=mission.name, method=request.method, seed=request.seed)


def _best_plan(approach: Approach[Any], incumbent: Incumbent[Any], solution: object) -> Plan:
    mission, plan = approach.mission, without_needless_refuelling(approach, solution)
    assert plan.value is not None
    bound = incumbent.bound_beside(plan.value)
    if incumbent.infeasible:
        incumbent.note(
            "The solver called the mission infeasible, but this plan passes the checker."
        )
    visited = {stop.id for route in plan.routes for stop in route.stops}
    return plan.replace(
        status="optimal" if is_optimal(plan.value, bound) else "feasible",
        bound=bound,
        skipped=_skipped(approach, plan),
        unused_depots=[depot.id for depot in mission.depots if depot.id not in visited],
        notes=(*incumbent.notes, *_caveats(mission, plan)),
    )


def some_of(parts: list[str]) -> str:
    """The first few, and how many more there are."""
    more = len(parts) - _MOST_EXPLAINED
    return ", ".join(parts[:_MOST_EXPLAINED]) + f" and {more} more" * (more > 0)


def _caveats(mission: Mission, plan: Plan) -> Iterator[str]:
    if mission.risk and mission.risk.weight and not risk_outcomes(mission).exact:
        yield (
            f"CVaR, in value and bound, is over {mission.risk.samples} outcomes drawn with seed "
            f"{mission.risk.seed}, because there are too many to enumerate."
        )
    if mission.threats and plan.exposure is None:
        yield "A route passes right through a threat. Set a `threat_budget` to avoid that."
    yield from _height_caveats(mission, plan)
    if mission.roads:
        from recon_planner.planning.road_reasons import off_road_notes

        yield from off_road_notes(mission, plan)
    opens_late = {poi.id for poi in mission.pois if poi.window and poi.window[0]}
    may_wait = [route for route in plan.routes if opens_late.intersection(route.pois)]
    if any(stop.dry_chance is not None for route in may_wait for stop in route.stops):
        yield (
            "Dry chances count hovering as planned. An aircraft that a kind wind brings to a "
            "window early hovers longer, so they can be too low."
        )


def _height_caveats(mission: Mission, plan: Plan) -> Iterator[str]:
    if mission.elevation:
        from recon_planner.planning.elevation_reasons import below_the_band, passed_higher

        raised, higher = below_the_band(mission, plan), passed_higher(mission, plan)
    else:
        raised, higher = _raised(mission, plan), []
    if raised:
        least = "`cruise_height`" + " or `min_height`" * bool(mission.elevation)
        yield f"Lower than the {least}, so observed from that height instead: {some_of(raised)}."
    if higher:
        yield (
            "To clear the ground around, a fixed wing observes these from higher up: "
            f"{some_of(higher)}. A lower `max_height` limits that."
        )


def _raised(mission: Mission, plan: Plan) -> list[str]:
    """The POIs with a height of their own that an aircraft stays above."""
    heights = {poi.id: poi.position[2] for poi in mission.pois if poi.position[2]}
    levels = {v.id: cruise_level(mission, v) for v in mission.vehicles if v.motion}
    return [
        f"'{name}' (z = {heights[name]:g})"
        for route in plan.routes
        for name in route.pois
        if heights.get(name, math.inf) < levels.get(route.vehicle, -math.inf)
    ]


def _skipped(approach: Approach[Any], plan: Plan) -> list[Skipped]:
    pois = approach.mission.pois
    served = {name for route in plan.routes for name in route.pois}
    chosen = {poi.target: poi.id for poi in pois if poi.id in served}
    unserved = approach.why_skipped([poi for poi in pois if poi.target not in chosen])
    return unserved + [
        Skipped(id=poi.id, reason=f"its alternative '{chosen[poi.target]}' is served")
        for poi in pois
        if poi.target in chosen and poi.id not in served
    ]


def _missing(mission: Mission, plan: Plan) -> list[Poi]:
    """The required POIs that are not served, nor any alternative of theirs."""
    served = {name for route in plan.routes for name in route.pois}
    covered = {poi.target for poi in mission.pois if poi.id in served}
    return [poi for poi in mission.pois if mission.requires(poi) and poi.target not in covered]


def _impossible_plan(incumbent: Incumbent[Any]) -> Plan:
    obstacles = incumbent.obstacles
    named = [f"Required POI '{o.id}' cannot be served: {o.reason}." for o in obstacles]
    if len(named) > _MOST_EXPLAINED:
        named[_MOST_EXPLAINED:] = [f"{len(named) - _MOST_EXPLAINED} more are under `skipped`."]
    status: Status = "infeasible" if incumbent.infeasible else "unknown"
    return Plan(status=status, skipped=tuple(obstacles), notes=(*named, *incumbent.notes))


def _no_plan(approach: Approach[Any], incumbent: Incumbent[Any]) -> Plan:
    """The answer when no method found routes through all required POIs."""
    attempt = incumbent.attempt
    if incumbent.infeasible:
        verdict = Plan(status="infeasible")
        notes = ["It is proved that no plan serves all required POIs together."]
    else:
        verdict = Plan(status="unknown", bound=incumbent.bound)
        notes = ["No plan that serves all required POIs was found in time. There may be one."]
    if attempt is None:
        return verdict.replace(notes=(*incumbent.notes, *notes))
    plan, budget, skipped = approach.routes(attempt), approach.mission.threat_budget, []
    for k, poi in enumerate(_missing(approach.mission, plan)):
        reason = "the best attempt had no room for it"
        if k < _MOST_EXPLAINED:
            reason += approach.why_not_fitted(attempt, poi)
            notes.append(f"Required POI '{poi.id}': {reason}.")
        skipped.append(Skipped(id=poi.id, reason=reason))
    if budget is not None and (over := (plan.exposure or 0.0) - budget) > 0:
        notes.append(f"The best attempt took {over:.6g} more exposure than the threat budget.")
    return verdict.replace(skipped=skipped, notes=(*notes, *incumbent.notes))
