"""Check a whole plan: the rules that span the fleet, and the figures that it states."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from recon_planner.check import intel
from recon_planner.check.coupled import coupling_violations
from recon_planner.check.places import PlaceIndex
from recon_planner.check.route import CheckedRoute, check_route, place_violations
from recon_planner.check.separation import separation_violations
from recon_planner.check.threats import exposure_violations
from recon_planner.check.value import value_of
from recon_planner.check.verdict import Verdict, Violation, differs, exceeds, stop_label
from recon_planner.model import Mission, Plan
from recon_planner.model.plan import OPTIMAL_GAP, relative_gap
from recon_planner.physics.placement import on_ground

_Routes = Mapping[str, CheckedRoute]


def check(mission: Mission, plan: Plan) -> Verdict:
    """Recompute a plan's times, fuel and value from the mission, and list every broken rule."""
    if not plan.found:
        message = f"the plan's status is '{plan.status}', so it has no routes to follow"
        return Verdict((Violation("status", message),), None)
    mission = on_ground(mission)
    places = PlaceIndex(mission)
    violations = list(_vehicle_violations(mission, plan))
    for route in plan.routes:
        violations += place_violations(places, route)
    if violations:
        return Verdict(tuple(violations), None)

    fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
    swept: Mapping[str, float] = {}
    if mission.areas:
        from recon_planner.check import coverage

        swept = coverage.swept_rewards(mission, plan)
        violations += coverage.coverage_violations(mission, plan)
    routes = {
        r.vehicle: check_route(places, fleet[r.vehicle], r, swept.get(r.vehicle, 0.0))
        for r in plan.routes
    }
    if mission.objective == "intel":
        value, misstated = intel.evaluate(mission, plan)
        violations += misstated
    else:
        value = value_of(mission, plan, routes)
    for checked in routes.values():
        violations += checked.violations
    violations += _obstacle_violations(mission, plan, routes)
    violations += exposure_violations(mission, plan)
    violations += coupling_violations(mission, plan)
    violations += separation_violations(mission, plan.routes)
    violations += _unknown_areas(mission, plan)
    violations += _visit_violations(mission, routes)
    violations += _list_violations(mission, plan, routes)
    violations += _claim_violations(mission, plan, value)
    return Verdict(tuple(violations), value)


def _vehicle_violations(mission: Mission, plan: Plan) -> Iterator[Violation]:
    fleet = {vehicle.id for vehicle in mission.vehicles}
    for name, count in Counter(route.vehicle for route in plan.routes).items():
        if name not in fleet:
            yield Violation("vehicle", "is no vehicle of the mission", name)
        elif count > 1:
            yield Violation("vehicle", f"has {count} routes", name)


def _obstacle_violations(mission: Mission, plan: Plan, routes: _Routes) -> Iterator[Violation]:
    if not (mission.has_zones or mission.map):
        return
    from recon_planner.physics.obstacles import Obstacles

    for route in plan.routes:
        obstacles = Obstacles(mission, routes[route.vehicle].vehicle)
        for k, (origin, target) in enumerate(itertools.pairwise(route.stops), 1):
            if blocker := obstacles.blocker(origin.position, target.position):
                message = f"does not keep clear of {blocker} on the way to {stop_label(k, target)}"
                yield Violation("obstacle", message, route.vehicle)


def _unknown_areas(mission: Mission, plan: Plan) -> Iterator[Violation]:
    known = {None, *(area.id for area in mission.areas)}
    for route in plan.routes:
        for name in dict.fromkeys(stop.area for stop in route.stops if stop.area not in known):
            yield Violation("area", f"sweeps '{name}', no area of the mission", route.vehicle)
    for name in (stated.id for stated in plan.coverage if stated.id not in known):
        yield Violation("area", f"'{name}' is listed as covered, but is no area of the mission")


def _visit_violations(mission: Mission, routes: _Routes) -> Iterator[Violation]:
    visitors = defaultdict(list)
    for name, checked in routes.items():
        for target, visits in Counter(poi.target for poi in checked.pois).items():
            visitors[target].append(checked.vehicle)
            if visits > 1:
                yield Violation("visits", f"serves {_label(target)} {visits} times", name)
    for target, poi in {poi.target: poi for poi in mission.pois}.items():
        vehicles = visitors[target]
        if len(vehicles) > poi.max_visits and mission.objective != "intel":
            names = ", ".join(vehicle.id for vehicle in vehicles)
            message = f"{_label(target)} is served by {names}; max_visits is {poi.max_visits}"
            yield Violation("visits", message)
        if mission.requires(poi) and not any(mission.presence(v) > 0 for v in vehicles):
            by_whom = " by a vehicle that may be available" if vehicles else ""
            yield Violation("required", f"required {_label(target)} is not visited{by_whom}")


def _label(target: tuple[str, str]) -> str:
    kind, name = target
    return f"{'POI' if kind == 'poi' else kind} '{name}'"


def _list_violations(mission: Mission, plan: Plan, routes: _Routes) -> Iterator[Violation]:
    served = {poi.id for checked in routes.values() for poi in checked.pois}
    unserved = ({poi.id for poi in mission.pois} - served) | {area.id for area in mission.areas}
    for skipped in plan.skipped:
        if skipped.id not in unserved:
            actual = "served" if skipped.id in served else "no POI of the mission"
            yield Violation("skipped", f"'{skipped.id}' is listed as skipped, but is {actual}")
    used = {depot.id for checked in routes.values() for depot in checked.depots}
    unused = {depot.id for depot in mission.depots} - used
    for name in plan.unused_depots:
        if name not in unused:
            actual = "used" if name in used else "no depot of the mission"
            yield Violation("unused_depots", f"'{name}' is listed as unused, but is {actual}")


def _claim_violations(mission: Mission, plan: Plan, value: float) -> Iterator[Violation]:
    if plan.value is None or differs(plan.value, value):
        yield Violation("value", f"the plan states a value of {plan.value}, but it is {value:.9g}")
    bound = plan.bound
    if bound is not None:
        beaten = exceeds(value, bound) if mission.maximises else exceeds(bound, value)
        if beaten:
            yield Violation("bound", f"the value {value:.9g} is better than the bound {bound:.9g}")
    unproved = bound is None or relative_gap(value, bound) > OPTIMAL_GAP * (1 + 1e-6)
    if plan.status == "optimal" and unproved:
        yield Violation("status", "the plan claims to be optimal, but no bound is within 0.01 %")
