"""One re-planning cycle, from the vehicles' snapshots to their routes and a fleet plan."""

import itertools
import math
import threading
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Any

from recon_planner import planning
from recon_planner.check.closest_approach import Encounter
from recon_planner.check.separation import describe
from recon_planner.messages import VehiclePlan, Waypoint
from recon_planner.model import Mission, Plan, Route
from recon_planner.physics.obstacles import Obstacles
from recon_planner.replanning.cycle.airspace import select_in_airspace
from recon_planner.replanning.cycle.commanded import CommandPlanner, with_hold_window
from recon_planner.replanning.cycle.fleet_plan import FleetPlanBuilder
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.residual_solver import Planner, ResidualSolver
from recon_planner.replanning.cycle.return_to_base import EmergencyReturn, ReturnPlanner
from recon_planner.replanning.cycle.route_selector import Commanded, Policy, RouteSelector
from recon_planner.replanning.cycle.separated_selector import SeparatedSelector
from recon_planner.replanning.dispatch import waypoints_of
from recon_planner.replanning.handover import (
    Stops,
    as_pass,
    leg_lengths,
    resources_at,
    served,
    stop_with,
)
from recon_planner.replanning.threat_budget import exposure_along
from recon_planner.replanning.tracking.snapshot import Role, Snapshots, VehicleSnapshot


class ReplanCycle:
    """`solve` runs on another thread. All times are mission times."""

    def __init__(
        self, mission: Mission, snapshots: Snapshots, now: float, ready: float, policy: Policy
    ) -> None:
        """New routes begin at `ready`."""
        self._mission, self._times = mission, (now, ready)
        self.snapshots, self.baseline, self.policy = snapshots, policy.baseline, policy
        self.changes: dict[str, Stops] = {}
        """The new route of each vehicle that gets one. The others keep theirs, or have none."""
        self.unchanged: set[str] = set()
        self.errors: dict[str, str] = {}
        """By vehicle, or under '' for the fleet. Likewise `warnings`."""
        self.warnings: dict[str, str] = {}
        self.meetings: list[Encounter] = []
        """Of the vehicles that cannot be kept apart."""
        self._heads: dict[str, Stops] = {}
        self._ways_home: dict[str, EmergencyReturn] = {}
        self._return_chances: dict[str, float] = {}
        self._fleet: FleetSnapshot
        self.fleet_plan: FleetPlanBuilder

    def solve(self, stop: threading.Event, planner: Planner | None = None, **options: Any) -> None:
        """Plan what is left. Only routes that the checker has passed come out of it.

        `planner` stands in for `plan`, which gets the `options`.
        """
        planner = partial(planner or planning.plan, stop=stop)

        def select(mission: Mission, snapshots: Snapshots, halts: Commanded) -> RouteSelector:
            fleet = FleetSnapshot(mission, snapshots, *self._times)
            kind = SeparatedSelector if mission.separation else RouteSelector
            solver = ResidualSolver(fleet, stop, planner, options, self.policy.start)
            selector = kind(fleet, self.policy, solver)
            selector.select(halts)
            return selector

        def plan_halts(mission: Mission, snapshots: Snapshots) -> Commanded:
            if not (names := [name for name, one in snapshots.items() if one.on_hold or one.stuck]):
                return {}
            fleet = FleetSnapshot(mission, snapshots, *self._times)
            returns = ReturnPlanner(fleet, self.policy.depots, planner)
            commands = CommandPlanner(fleet, returns, fleet.budget_left(self.baseline))
            return {name: commands.route(name) for name in names if name in fleet.en_route}

        if self._mission.separation:
            selector = select_in_airspace(
                select, plan_halts, self._mission, self.snapshots, self._times[0]
            )
        else:
            selector = select(self._mission, self.snapshots, {})
        self._fleet = fleet = selector.fleet
        self.baseline, self.unchanged = selector.baseline, set(fleet.locked)
        routes = selector.routes or {}
        for name, stops in routes.items():
            ahead, snapshot = fleet.projected[name], self.snapshots[name]
            valid = snapshot.confirmed and not (ahead.stale or _has_skipped(snapshot))
            if selector.prefers_current and stops and valid and selector.repeats(name, stops):
                self.unchanged.add(name)
            elif stops:
                self.changes[name], self._heads[name] = stops, selector.kept(name)
                if not snapshot.command and (way := selector.way_home(name)):
                    self._ways_home[name] = way
        self.errors = dict(self._blocked_routes())
        for name, emergency in selector.emergencies.items():
            if emergency.message:
                (self.warnings if emergency.safe else self.errors)[name] = emergency.message
        if selector.unlinked:
            self.errors[""] = "no plan keeps the fleet on the radio, so it is called home"
        self.meetings = selector.meetings
        if texts := list(_separation_warnings(selector)):
            self.warnings[""] = "; ".join(texts)
        self.fleet_plan = FleetPlanBuilder(self._mission, self.snapshots, self.baseline)
        self.fleet_plan.take(fleet, selector, self.unchanged)
        if routes and self._mission.objective == "intel":
            self._return_chances, self.fleet_plan.deliveries = fleet.intel_chances(routes)

    def abort(self, reason: str) -> None:
        """Vehicles under way keep their routes. The others get none, as theirs were outdated."""
        self.changes, self._ways_home = {}, {}
        self.unchanged = {name for name, one in self.snapshots.items() if one.ahead}
        self.fleet_plan = FleetPlanBuilder(self._mission, self.snapshots, self.baseline, reason)

    @property
    def changes_routes(self) -> bool:
        routed = {name for name in self._fleet.free if self.snapshots[name].vehicle_plan}
        return bool(self.changes or routed - self.unchanged)

    def is_too_late(self, name: str, passed: int, done: Collection[str], now: float) -> bool:
        """Whether a vehicle that has left so many more stops behind is beyond its new route."""
        one = self.snapshots[name]
        if self._mission.separation and one.role == Role.AT_DEPOT and name not in self.unchanged:
            # It would leave at another time than the others count on.
            routes = self.changes.get(name), one.stops
            return any(stops and now > max(stops[0].departure, self._times[1]) for stops in routes)
        if name not in self.changes:
            return False
        head = self._heads[name]
        unforeseen = set(done).difference(self.snapshots[name].done, served(head))
        moving = len(head) > 1 and self.snapshots[name].vehicle_plan
        return bool(unforeseen or (moving and (passed + 2 > len(head) or now > head[-1].departure)))

    def keep_urgent_returns(self, passed: Mapping[str, int], now: float) -> bool:
        """Of a result that is too late, keep only the returns that lack the fuel for another solve.

        Return whether there are any. Each vehicle has `passed` so many more stops.
        """
        urgent = {n: w for n, w in self._ways_home.items() if self._is_urgent(n, w, passed[n], now)}
        if not urgent:
            return False
        self.changes = {name: way.stops for name, way in urgent.items()}
        self._heads = {name: way.kept for name, way in urgent.items()}
        routed = {name for name, one in self.snapshots.items() if one.vehicle_plan}
        self.unchanged = routed - urgent.keys()
        self.errors = {name: text for name, text in self.errors.items() if name in urgent}
        self.warnings = {name: text for name, text in self.warnings.items() if name in urgent}
        self.meetings, self._return_chances = [], {}
        note = f"The solve came too late, so only the urgent returns go out: {', '.join(urgent)}."
        self.fleet_plan = FleetPlanBuilder(self._mission, self.snapshots, self.baseline, note)
        self.fleet_plan.take_returns(self._fleet, self.changes, self.unchanged)
        return True

    def _is_urgent(self, name: str, way: EmergencyReturn, passed: int, now: float) -> bool:
        """Past its divert point, a vehicle that can stop turns back along the same leg."""
        vehicle, (began, ready) = self.snapshots[name].with_fuel_margin(2), self._times
        diverts = way.kept[-1].departure if way.kept else began
        on_its_leg = passed <= max(len(way.kept) - 2, 0)
        if not (way.stops and on_its_leg) or (vehicle.is_fixed_wing and now > diverts):
            return False
        next_ready = now + max(2 * (ready - began), now - began)
        resources = resources_at(self._fleet.places, vehicle, way.stops)
        spare = min(one.arrival.tank for one in resources)
        return next_ready > diverts and spare < 2 * vehicle.speed * (next_ready - diverts)

    def kept_plan(self, name: str) -> VehiclePlan | None:
        """That of a vehicle whose route is unchanged."""
        return self.snapshots[name].vehicle_plan if name in self.unchanged else None

    def route_of(self, name: str, passed: int = 0) -> tuple[Route, tuple[Waypoint, ...]]:
        """A vehicle's new route, less the stops that it has passed while this was solved."""
        if name not in self.changes:
            return Route(vehicle=name), ()
        mission, places, snapshot = self._mission, self._fleet.places, self.snapshots[name]
        vehicle, head = snapshot.with_fuel_margin(0), self._heads[name]
        stops, resources = self.changes[name], resources_at(places, vehicle, self.changes[name])
        if vehicle.capacity:
            levels = (max(one.arrival.tank, 0.0) * snapshot.burn_factor for one in resources)
            stops = tuple(stop_with(s, fuel=fuel) for s, fuel in zip(stops, levels, strict=True))
        lines = list(self._fleet.projected[name].lines[: len(head)])
        if passed := min(max(passed, 0), max(len(head) - 2, 0)):
            first = stop_with(as_pass(stops[passed]), dry_chance=stops[0].dry_chance)
            stops, lines = (first, *stops[passed + 1 :]), [None, *lines[passed + 1 :]]
        if len(stops) == 1:  # It is there already, but progress is tracked along a leg.
            stops = (stop_with(as_pass(stops[0]), departure=stops[0].arrival), *stops)
        legs = leg_lengths(mission, places, vehicle, stops)
        exposure, pois = exposure_along(mission, vehicle, stops), set(served(stops))
        fuel_used = resources[-1].departure.fuel_used - resources[passed].arrival.fuel_used
        route = Route(
            vehicle=name,
            stops=stops,
            distance=sum(legs),
            fuel_used=fuel_used * snapshot.burn_factor,
            reward=sum(poi.reward_for(name) for poi in mission.pois if poi.id in pois),
            exposure=exposure if mission.threats and exposure < math.inf else None,
            return_chance=self._return_chances.get(name),
        )
        waypoints = waypoints_of(places, route, legs, lines)
        leaves_early = vehicle.kind == "air" and mission.wind and mission.wind.spread
        return route, with_hold_window(
            waypoints
        ) if snapshot.on_hold and leaves_early else waypoints

    def plan(self, routes: Mapping[str, Route], errors: Collection[str]) -> Plan:
        """The whole fleet's plan, once these routes are published."""
        notes = [f"{text}." for text in self.warnings.values()]
        return self.fleet_plan.plan(routes, [*notes, *(f"Danger: {text}." for text in errors)])

    def _blocked_routes(self) -> Iterator[tuple[str, str]]:
        for name in self._fleet.locked if self._mission.map else ():
            snapshot = self.snapshots[name]
            obstacles = Obstacles(self._mission, snapshot.vehicle)
            for a, b in itertools.pairwise(stop.position for stop in snapshot.ahead):
                if blocker := obstacles.blocker(a, b):
                    text = f"the route that '{name}' keeps is blocked by {blocker}"
                    yield name, f"{text} on the way to [{b[0]:.6g}, {b[1]:.6g}]"
                    break


def _separation_warnings(selector: RouteSelector) -> Iterator[str]:
    for found in selector.tight:
        yield f"less than the separation's time is to spare: {describe(found)}"
    for name in sorted(selector.broken):
        yield f"{repr(name) if name else 'the fleet'} breaks a limit, to keep the separation"


def _has_skipped(snapshot: VehicleSnapshot) -> bool:
    """Whether its route shows a POI behind it that is not served, and may now be another's."""
    return not snapshot.done.keys() >= set(served(snapshot.stops[: snapshot.next_waypoint]))
