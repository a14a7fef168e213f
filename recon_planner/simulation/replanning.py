"""Play one outcome through, re-planning the survivors after each absence and failure."""

import itertools
from collections.abc import Callable, Collection, Mapping

from recon_planner.check.places import PlaceIndex
from recon_planner.check.radio import links_over_time
from recon_planner.check.threats import leg_exposures
from recon_planner.check.verdict import exceeds
from recon_planner.model import Mission, Plan, Route
from recon_planner.model.variants import with_known_availability, with_threat_budget
from recon_planner.replanning.handover import Stops, hand_over, passing, served, with_fuel
from recon_planner.replanning.open_pois import visits_of
from recon_planner.replanning.residual import ResidualMission
from recon_planner.simulation.scoring import expected

Solve = Callable[[Mission, Plan], Plan]
"""Plans a mission from a starting plan."""


def play(
    mission: Mission, plan: Plan, present: Collection[str], reach: Mapping[str, int], solve: Solve
) -> dict[str, Stops]:
    """The stops that each vehicle really makes. Only this function knows who will fail.

    A threat budget must be given as `threat_budget`.
    """
    mission = with_known_availability(mission, present)
    planned = {route.vehicle: route.stops for route in plan.routes}
    fleet = [vehicle.id for vehicle in mission.vehicles]
    running = {name: planned.get(name, ()) for name in fleet if name in present}
    lost: dict[str, Stops] = {name: () for name in fleet if name not in present}
    if any(planned.get(name) for name in lost):
        running = _replanned(mission, running, lost, 0.0, solve)
    while failures := [
        (stops[k].arrival, name, k)
        for name, stops in running.items()
        if (k := _fatal_stop(stops, reach[name])) is not None
    ]:
        now, name, k = min(failures)
        *made, fatal = running.pop(name)[: k + 1]
        lost[name] = (*made, passing(fatal).replace(departure=now))
        running = _replanned(mission, running, lost, now, solve)
    return running | lost


def exposure_taken(mission: Mission, routes: Mapping[str, Stops]) -> float:
    """Of the whole fleet, along these stops."""
    return sum(float(leg_exposures(mission, stops).sum()) for stops in routes.values())


def _fatal_stop(stops: Stops, reach: int) -> int | None:
    """A vehicle fails as it arrives at the first POI beyond its reach."""
    pois = [k for k, stop in enumerate(stops) if stop.kind == "poi"]
    return pois[reach] if reach < len(pois) else None


def _replanned(
    mission: Mission, running: dict[str, Stops], lost: dict[str, Stops], now: float, solve: Solve
) -> dict[str, Stops]:
    """New routes for the running vehicles, or their old ones if none are better."""
    ground = PlaceIndex(mission)
    fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
    handovers = {
        name: handover
        for name, stops in running.items()
        if (handover := hand_over(ground, fleet[name], stops, now, at_once=bool(mission.radio)))
    }
    if not handovers:
        return running
    fixed = lost | running | {name: handover.kept for name, handover in handovers.items()}
    budget = mission.threat_budget if mission.limits_exposure else None
    left = None if budget is None else max(budget - exposure_taken(mission, fixed), 0.0)
    visits = {name: visits_of(stops) for name, stops in fixed.items()}
    remainder = ResidualMission(with_threat_budget(mission, left), list(handovers.values()), visits)
    if all(poi.id.startswith(remainder.mark) for poi in remainder.mission.pois):
        return running
    start = remainder.start_from(running)
    found = solve(remainder.mission, start)
    if not found.found and remainder.requires_pois:
        found = solve(remainder.best_effort(), start)
    if not found.found:
        return running
    proposed = running | {
        route.vehicle: with_fuel(ground, fleet[route.vehicle], remainder.joined(route))
        for route in found.routes
    }
    if mission.radio and _loses_the_link(mission, proposed, now):
        return running
    if mission.radio and _loses_the_link(mission, running, now):
        return proposed
    old, new = (_prospects(mission, lost | routes, fixed) for routes in (running, proposed))
    better = new[0] > old[0] or (new[0] == old[0] and exceeds(new[1], old[1]))
    return proposed if better else running


def _loses_the_link(mission: Mission, routes: Mapping[str, Stops], now: float) -> bool:
    """Old routes may have lost a relay. New ones were planned as if all were at hand-overs."""
    plan = Plan(status="feasible", routes=[Route(vehicle=v, stops=s) for v, s in routes.items()])
    spans = itertools.chain(*links_over_time(mission, plan).values())
    return any(exceeds(span.end, now) and not (span.direct or span.relays) for span in spans)


def _prospects(
    mission: Mission, routes: Mapping[str, Stops], fixed: Mapping[str, Stops]
) -> tuple[int, float]:
    """How many required POIs the routes cover, and the reward expected of the stops to come."""
    covered = {poi for stops in routes.values() for poi in served(stops)}
    to_come = {name: served(stops[len(fixed[name]) :]) for name, stops in routes.items()}
    required = {poi.target for poi in mission.pois if poi.id in covered and mission.requires(poi)}
    return len(required), expected(mission, to_come)
