"""The fleet as it is at this instant, and the checker's verdict on routes that begin here."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import starmap
from typing import NamedTuple

from recon_planner.check import check, intel
from recon_planner.check.places import PlaceIndex
from recon_planner.check.verdict import exceeds
from recon_planner.model import Delivery, Mission, Plan, Vehicle
from recon_planner.model.variants import with_threat_budget
from recon_planner.physics.obstacles import Obstacles
from recon_planner.replanning.cycle.projection import ProjectedRoute, project_route
from recon_planner.replanning.divert_points import DivertPoints
from recon_planner.replanning.ground_clearance import laps_keep_the_band
from recon_planner.replanning.handover import Handover, Stops, resources_at, route_from, served
from recon_planner.replanning.open_pois import is_closed, visitors_by_target, visits_of
from recon_planner.replanning.residual import ResidualMission
from recon_planner.replanning.threat_budget import exposure_along, total_budget
from recon_planner.replanning.tracking.fuel_estimator import FUEL_NOISE
from recon_planner.replanning.tracking.snapshot import Role, Snapshots

Routes = Mapping[str, Stops]
"""By vehicle, on the mission's clock, each from where the vehicle is now."""

# The value is what we ask for, required POIs are counted, and a `Deconflictor` keeps routes apart.
_IGNORED_RULES = ("value", "required", "separation")
# The checker cannot know that a service was begun before the route's first stop.
_SERVICE_RULES = ("dwell", "refuel_time", "window")
# Nor what is spent of a take-off, a run or a lap. Each leg was held to these when it was planned.
_MOTION_RULES = ("motion", "takeoff", "landing", "height", "climb", "turn", "orbit")


class RouteCheck(NamedTuple):
    """What some routes are worth from now on, and what is wrong with them."""

    infeasible: frozenset[str]
    """The vehicles that violate a rule of their own."""
    conflict: bool
    """Whether a rule of the whole fleet is violated. The threat budget is left to the caller."""
    required: int
    """How many required targets they serve."""
    value: float


class FleetSnapshot:
    """Vehicles that are `free` can be given new routes from `ready` on."""

    def __init__(self, mission: Mission, snapshots: Snapshots, now: float, ready: float) -> None:
        self.places, self.now, self.ready = PlaceIndex(mission), now, ready
        self.snapshots = snapshots = dict(snapshots)
        self.all_at_depots = is_all_at_depots(snapshots)
        for name, one in snapshots.items():
            if one.role == Role.EN_ROUTE and one.vehicle_plan:
                ahead = project_route(mission, self.places, one, now, ())
                if self._is_almost_home(one.vehicle, ahead):
                    snapshots[name] = one._replace(role=Role.LOCKED)
        self.locked = {n: s.stops for n, s in snapshots.items() if s.role == Role.LOCKED}
        self.free = [n for n, s in snapshots.items() if s.role in (Role.AT_DEPOT, Role.EN_ROUTE)]
        self.en_route = [name for name in self.free if snapshots[name].role == Role.EN_ROUTE]
        self.traffic = {n: s.expected for n, s in snapshots.items() if n not in self.free}
        """Under a `separation`: where the vehicles that get no route will be."""
        self.mission = _settled(mission, snapshots, self.free)
        """Less what is settled: who is available, and which depots are paid for."""
        self.forbidden = {name: one.barred for name, one in snapshots.items()}
        self.visits = {name: dict(one.done) for name, one in snapshots.items()}
        """Those that are done, or are on routes that are kept."""
        for name, stops in self.locked.items():
            claimed = visits_of(stops).items()
            self.visits[name] |= {p: t for p, t in claimed if p not in snapshots[name].missed}
        self.committed = sum(
            one.exposure
            + (0.0 if name in self.free else exposure_along(mission, one.vehicle, one.ahead))
            for name, one in snapshots.items()
        )
        """The exposure that is travelled, or lies on routes that cannot be changed."""
        self.projected = self._project_routes()
        self._reserve_untrusted_pois()
        self._radio_peers = {
            name: route_from(self.places, stops, now)
            for name, stops in self.locked.items()
            if mission.radio and stops[-1].arrival > now
        }
        """Vehicles that keep their routes still need links and give them."""
        self._checks: dict[object, tuple[RouteCheck, list[Stops]]] = {}
        """With their routes, so that no id is used again."""
        self._residual: ResidualMission | None = None

    def held_reward(self, name: str) -> float:
        """The reward for the data that a vehicle has not yet sent."""
        held = self.snapshots[name].held
        return sum(poi.reward_for(name) for poi in self.mission.pois if poi.id in held)

    def budget_left(self, baseline: float | None) -> float | None:
        """Of the threat budget, for the routes of the free vehicles."""
        budget = total_budget(self.mission, baseline) if self.mission.threats else None
        return None if budget is None else max(budget - self.committed, 0.0)

    def exposure(self, routes: Routes) -> float:
        """Of these routes alone."""
        mission, snapshots = self.mission, self.snapshots
        return sum(exposure_along(mission, snapshots[v].vehicle, s) for v, s in routes.items())

    def is_blocked(self, name: str, stops: Stops) -> bool:
        """Whether the map, which may have changed, is in the way."""
        obstacles = self.mission.map and Obstacles(self.mission, self.snapshots[name].vehicle)
        path = [stop.position for stop in stops]
        return bool(obstacles and any(map(obstacles.blocker, path, path[1:])))

    def check_routes(self, routes: Routes, on_reserve: bool = False) -> RouteCheck:
        """Run the checker over routes of free vehicles. They may use up their motion's margin."""
        # By identity, as a projected route is judged more leniently than its copy.
        key = on_reserve, *((name, id(routes[name])) for name in sorted(routes))
        if key not in self._checks:
            self._checks[key] = self._check(routes, on_reserve), [*routes.values()]
        return self._checks[key][0]

    def _check(self, routes: Routes, on_reserve: bool) -> RouteCheck:
        mission, plan = self._as_plan(routes)
        verdict, infeasible, conflict = check(mission, plan), set(), False
        for violation in verdict.violations:
            name, rule = violation.vehicle, violation.rule
            begun = name in self.projected and self.projected[name].busy and rule in _SERVICE_RULES
            if rule in _IGNORED_RULES or begun or (rule in _MOTION_RULES and name in self.en_route):
                continue
            is_short = rule == "reserve" and name in routes
            if name and is_short and (on_reserve or self._is_as_planned(name, routes[name])):
                continue
            if name is None or rule == "radio":
                conflict = True
            elif name in routes:
                infeasible.add(name)
        for name in (name for name in self.en_route if name in routes):
            if not laps_keep_the_band(mission, self.snapshots[name].vehicle, routes[name]):
                infeasible.add(name)
        covered = {poi for stops in routes.values() for poi in served(stops)}
        required = {poi.target for poi in mission.pois if poi.required and poi.id in covered}
        value = verdict.value or 0.0
        if mission.objective == "makespan":
            value = max(self.last_end(routes) - self.now, 0.0)
        return RouteCheck(frozenset(infeasible), conflict, len(required), value)

    def last_end(self, routes: Routes) -> float:
        """When the last of these routes and of the locked ones ends, on the mission's clock.

        Those of held vehicles have no end that is known.
        """
        named = (*routes.items(), *self.locked.items())
        every = (stops for name, stops in named if not self.snapshots[name].on_hold)
        return max((stops[-1].arrival for stops in every if stops), default=0.0)

    def intel_chances(self, routes: Routes) -> tuple[dict[str, float], list[Delivery]]:
        """For `intel`: each vehicle's chance to return, and each POI's to be delivered."""
        mission, plan = self._as_plan(routes)
        passages = intel.stop_events(mission, plan)
        shares = intel.reward_shares(mission, passages)
        chance = {poi: sum(one.chance for one in parts.values()) for poi, parts in shares.items()}
        for name in self.en_route:
            if self._residual and (held := chance.pop(self._residual.anchor(name), None)):
                chance |= dict.fromkeys(sorted(self.snapshots[name].held), held)
        known = self.places.by_id
        deliveries = [Delivery(id=poi, chance=c) for poi, c in chance.items() if poi in known]
        returns = {v: intel.delivery_and_return_chances(route)[1] for v, route in passages.items()}
        return returns, deliveries

    def _is_almost_home(self, vehicle: Vehicle, ahead: ProjectedRoute) -> bool:
        """Whether it has ended its route by `ready`, or is bound to land at that end."""
        stops, lines = ahead[:2]
        if stops[-1].kind != "depot" or stops[-1].arrival <= self.ready:
            return stops[-1].kind == "depot"
        points = vehicle.motion and DivertPoints(self.places, vehicle, stops, lines, self.ready)
        return bool(points and not points.soonest())

    def _is_as_planned(self, name: str, stops: Stops) -> bool:
        """Whether an aircraft in an uncertain wind will land with the fuel that its route states.

        Its whole sortie had the fuel for the reserve winds. The rest alone need not, as a wind that
        is against it there would have helped it so far.
        """
        one, wind = self.snapshots[name], self.mission.wind
        k = next((k for k, stop in enumerate(stops) if k and stop.kind == "depot"), None)
        same = stops is self.projected[name].stops and one.burn_factor == 1
        if not (same and k and wind and wind.max_dry_chance and (full := one.vehicle.capacity)):
            return False
        tank = resources_at(self.places, one.vehicle, stops)[k].arrival.tank
        planned = (stops[k].fuel or 0.0) - FUEL_NOISE * full
        return not exceeds(max(planned, one.vehicle.reserve * full), tank)

    def _as_plan(self, routes: Routes) -> tuple[Mission, Plan]:
        if self._residual is None:
            mission = with_threat_budget(self.mission, None)
            if mission.radio:  # The margin is there to be used up by vehicles that run late.
                mission = mission.replace(radio=mission.radio.replace(margin=0))
            handovers = [self._at_this_instant(name) for name in (*self.free, *self._radio_peers)]
            self._residual = ResidualMission(mission, handovers, self.visits, self.forbidden)
        every = starmap(self._residual.to_residual, {**routes, **self._radio_peers}.items())
        return self._residual.mission, Plan(status="feasible", routes=tuple(every))

    def _at_this_instant(self, name: str) -> Handover:
        vehicle = self.snapshots[name].with_fuel_margin(1)
        if vehicle.motion:  # Like the radio's, this margin is there to be used up.
            vehicle = vehicle.replace(motion=vehicle.motion.replace(margin=0))
        if name in self._radio_peers:
            return Handover(vehicle, self._radio_peers[name][:1], self.now)
        if name not in self.en_route:
            return Handover(vehicle, (), self.now, heading=self.snapshots[name].parked_heading)
        ahead, held = self.projected[name], self.held_reward(name)
        if start := ahead.stops[0].id:  # It has yet to leave, and burns nothing until then.
            return Handover(vehicle.replace(start=start), (), self.now)
        return Handover(vehicle, ahead.stops[:1], self.now, held, ahead.link_ahead)

    def _project_routes(self) -> dict[str, ProjectedRoute]:
        """If two head for one target, as when a lost one returns, the first there serves it."""
        mission, visitors = self.mission, visitors_by_target(self.mission, self.visits)
        pois = {poi.id: poi for poi in mission.pois}

        def is_taken(name: str, poi_id: str) -> bool:
            seen = visitors[pois[poi_id].target]
            return name in seen or is_closed(mission, pois[poi_id], len(seen))

        def project(name: str, taken: Collection[str]) -> ProjectedRoute:
            return project_route(mission, self.places, self.snapshots[name], self.now, taken)

        routes = {name: project(name, self.forbidden[name]) for name in self.free}
        visits = sorted((t, v, p) for v in routes for p, t in visits_of(routes[v].stops).items())
        surplus = defaultdict(set)
        for time, name, poi_id in visits:
            if is_taken(name, poi_id):
                surplus[name].add(poi_id)
            elif mission.objective != "intel":  # There, a second visit is a backup.
                visitors[pois[poi_id].target][name] = time
        return routes | {v: project(v, self.forbidden[v] | taken) for v, taken in surplus.items()}

    def _reserve_untrusted_pois(self) -> None:
        """If a vehicle ignored its diversion, a POI given to another would be served twice."""
        targets = {poi.id: poi.target for poi in self.mission.pois}
        own = {v: {targets[p] for p in served(one.stops)} for v, one in self.projected.items()}
        held = {target for v in self.en_route if not self.snapshots[v].trusted for target in own[v]}
        for name in self.free if held else ():
            others = held - own[name]
            self.forbidden[name] |= {poi for poi, target in targets.items() if target in others}


def is_all_at_depots(snapshots: Snapshots) -> bool:
    """Whether what is left is like a first mission, whose vehicles `plan` itself keeps apart."""
    return all(
        (one.role == Role.AT_DEPOT and one.parked_heading is None)
        or (one.role == Role.UNAVAILABLE and not one.expected)
        for one in snapshots.values()
    )


def _settled(mission: Mission, snapshots: Snapshots, free: Collection[str]) -> Mission:
    uncertain = {name for name in free if not snapshots[name].has_started}
    paid = {depot for one in snapshots.values() for depot in one.depots_used}
    locked = (one for one in snapshots.values() if one.role == Role.LOCKED)
    paid.update(stop.id or "" for one in locked for stop in one.stops)
    return mission.replace(
        depots=[d.replace(open_cost=0) if d.id in paid else d for d in mission.depots],
        scenarios=[
            one.replace(unavailable=[name for name in one.unavailable if name in uncertain])
            for one in mission.scenarios
        ],
    )
