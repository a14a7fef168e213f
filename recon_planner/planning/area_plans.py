"""From a plan of strips to one that speaks of the mission's areas."""

from collections.abc import Sequence

from recon_planner.check import check
from recon_planner.check.coverage import swept_rewards
from recon_planner.model import Area, Mission, Plan, Skipped
from recon_planner.model.sweeping import sweepers, why_not_sweeping
from recon_planner.network.sweeps import Sweeps, marked
from recon_planner.physics.coverage import coverage
from recon_planner.planning.assemble import checked


def of_areas(mission: Mission, sweeps: Sweeps, plan: Plan) -> Plan:
    """Raises `PlannerBug` if the checker objects."""
    own = [skipped for skipped in plan.skipped if skipped.id not in sweeps.areas]
    reasons = _reasons(sweeps, plan.skipped)
    if not plan.found:
        proved = plan.status == "infeasible" and own and not reasons
        skipped = [*own, *(Skipped(id=name, reason=why) for name, why in reasons.items())]
        return plan.replace(
            status="infeasible" if proved else "unknown", bound=None, skipped=skipped
        )
    routes = [route.replace(stops=marked(sweeps, route.stops)) for route in plan.routes]
    plan = plan.replace(routes=routes, status="feasible", bound=None)
    earned, pois = swept_rewards(mission, plan), {poi.id: poi for poi in mission.pois}
    routes = [
        r.replace(reward=earned[r.vehicle] + sum(pois[p].reward_for(r.vehicle) for p in r.pois))
        for r in routes
    ]
    covered = coverage(mission, routes)
    own += [
        Skipped(id=area.id, reason=reasons.get(area.id) or why_no_lines(mission, area))
        for area, found in zip(mission.areas, covered, strict=True)
        if not found.share
    ]
    plan = plan.replace(routes=routes, coverage=covered, skipped=own)
    if mission.maximises:
        plan = plan.replace(value=check(mission, plan).value)
    return checked(mission, plan)


def why_no_lines(mission: Mission, area: Area) -> str:
    """For an area that has no strips."""
    if not (mission.maximises or mission.requires(area)):
        return f"it is not required, and earns nothing under the '{mission.objective}' objective"
    if not sweepers(mission, area):
        return "; ".join(
            f"{v.id} {why_not_sweeping(mission, area, v)}" for v in mission.vehicles[:3]
        )
    return "all of it lies in obstacles or outside the fence, or is cut off by them"


def _reasons(sweeps: Sweeps, skipped: Sequence[Skipped]) -> dict[str, str]:
    """By area: why the first of its strips that is left out is."""
    return {sweeps.areas[s.id]: s.reason for s in reversed(skipped) if s.id in sweeps.areas}
