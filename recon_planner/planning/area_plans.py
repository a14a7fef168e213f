"""From a plan of strips to one that speaks of the mission's areas."""

import math
from collections import defaultdict

from recon_planner.check import check
from recon_planner.check.coverage import swept_rewards
from recon_planner.model import Area, Mission, Plan, Skipped
from recon_planner.model.plan import is_optimal
from recon_planner.model.sweeping import sweepers
from recon_planner.network.sweeps import Sweeps, marked
from recon_planner.network.sweeps.cuts import reach
from recon_planner.physics.coverable import coverable
from recon_planner.physics.coverage import coverage
from recon_planner.planning import area_notes
from recon_planner.planning.assemble import checked


def of_areas(mission: Mission, sweeps: Sweeps, plan: Plan, method: str) -> Plan:
    """Raises `PlannerBug` if the checker objects."""
    skipped = [each for each in plan.skipped if each.id not in sweeps.areas]
    reasons = area_notes.reasons(sweeps, plan.skipped)
    notes = list(area_notes.of_the_strips(sweeps, plan, method))
    if not plan.found:
        # Other lines might do, so only a POI's own obstacle is a proof.
        blamed = skipped and notes and notes[0].startswith(f"Required POI '{skipped[0].id}' cannot")
        proved = plan.status == "infeasible" and not reasons and blamed
        return plan.replace(
            status="infeasible" if proved else "unknown",
            bound=None,
            skipped=[*skipped, *(Skipped(id=name, reason=why) for name, why in reasons.items())],
            notes=[*area_notes.failures(mission, sweeps, plan), *notes],
        )
    routes = [route.replace(stops=marked(sweeps, route.stops)) for route in plan.routes]
    plan = _with_figures(mission, plan.replace(routes=routes, skipped=skipped), reasons)
    notes += area_notes.of_the_areas(mission, plan, reasons)
    return checked(mission, plan.replace(notes=notes))


def restated(mission: Mission, plan: Plan) -> Plan | None:
    """A plan for this or a similar mission, with this one's figures. `None` if it breaks a rule."""
    if not plan.found or {r.vehicle for r in plan.routes} != {v.id for v in mission.vehicles}:
        return None
    verdict = check(mission, plan)
    if any(each.rule not in ("value", "bound", "status", "figures") for each in verdict.violations):
        return None
    areas = {area.id for area in mission.areas}
    served = {name for route in plan.routes for name in route.pois}
    known = {each.id: each for each in plan.skipped if each.id not in areas}
    reason = "the plan that was started from leaves it out"
    skipped = [
        known.get(p.id, Skipped(id=p.id, reason=reason)) for p in mission.pois if p.id not in served
    ]
    plan = plan.replace(skipped=skipped, value=verdict.value)
    plan = _with_figures(mission, plan, dict.fromkeys(areas, reason))
    return plan if check(mission, plan).ok else None


def uncoverable(mission: Mission, sweeps: Sweeps | None = None) -> Plan | None:
    """The answer if a required area cannot be covered at all, or by these strips."""
    shares: dict[str, float] = defaultdict(float)
    for name, share in sweeps.shares.items() if sweeps else ():
        shares[sweeps.areas[name] if sweeps else name] += share
    skipped = []
    for area in filter(mission.requires, mission.areas):
        if not (sweepers(mission, area) and coverable(mission, area).area):
            skipped.append(Skipped(id=area.id, reason=area_notes.why_no_lines(mission, area)))
        elif (most := _most_covered(mission, area)) < area.min_coverage:
            reason = f"the fleet's fuel and limits allow at most {100 * most:.3g} % of it"
            skipped.append(Skipped(id=area.id, reason=reason))
        elif sweeps and shares[area.id] < area.min_coverage - 1e-7:
            reason = area_notes.why_too_few_lines(mission, area, shares[area.id])
            skipped.append(Skipped(id=area.id, reason=reason))
    notes = [f"Required area '{each.id}' cannot be covered: {each.reason}." for each in skipped]
    status = "unknown" if sweeps else "infeasible"
    return Plan(status=status, skipped=skipped, notes=notes[:5]) if skipped else None


def _most_covered(mission: Mission, area: Area) -> float:
    """A share that no path can exceed. No footprint reaches further from it than its corners."""
    refuels, square_metres = any(depot.refuel for depot in mission.depots), 0.0
    for vehicle in sweepers(mission, area):
        tailwind = mission.wind.speed if mission.wind and vehicle.kind == "air" else 0.0
        metres = reach(mission, vehicle, refuels) * (1 + tailwind / vehicle.speed)
        radius = (area.spacing_for(vehicle) or 0.0) / math.sqrt(2)
        square_metres += 2 * radius * metres + math.pi * radius**2
    return square_metres / float(coverable(mission, area).area)


def _with_figures(mission: Mission, plan: Plan, reasons: dict[str, str]) -> Plan:
    earned, pois = swept_rewards(mission, plan), {poi.id: poi for poi in mission.pois}
    routes = [
        r.replace(reward=earned[r.vehicle] + sum(pois[p].reward_for(r.vehicle) for p in r.pois))
        for r in plan.routes
    ]
    covered = coverage(mission, routes)
    skipped = [
        Skipped(id=area.id, reason=reasons.get(area.id) or area_notes.why_no_lines(mission, area))
        for area, found in zip(mission.areas, covered, strict=True)
        if not found.share
    ]
    plan = plan.replace(routes=routes, coverage=covered, skipped=[*plan.skipped, *skipped])
    if not mission.maximises:
        return plan.replace(status="feasible", bound=None)
    value, bound = check(mission, plan).value or 0.0, _every_reward(mission)
    status = "optimal" if is_optimal(value, bound) else "feasible"
    return plan.replace(status=status, value=value, bound=bound)


def _every_reward(mission: Mission) -> float:
    """It holds for any lines, as no bound of a solver's does."""
    targets: dict[object, float] = defaultdict(float)
    for poi in mission.pois:
        most = max(poi.reward_for(v.id) for v in mission.vehicles)
        most *= min(poi.max_visits, len(mission.vehicles))
        targets[poi.target] = max(targets[poi.target], most)
    return math.fsum([*targets.values(), *(area.reward for area in mission.areas)])
