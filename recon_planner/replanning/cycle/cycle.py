"""One round of live planning, from a frozen state to orders and a fleet plan."""

import itertools
import math
import threading
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Any

from recon_planner import planning
from recon_planner.check.places import POSITION_TOLERANCE
from recon_planner.messages.vehicle_plan import Waypoint
from recon_planner.model import Mission, Plan, Route
from recon_planner.physics.obstacles import Obstacles
from recon_planner.replanning import handover
from recon_planner.replanning.cycle.fleet_plan import FleetPlanBuilder
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.policy import Policy, RouteSelector
from recon_planner.replanning.cycle.residual_solver import Planner
from recon_planner.replanning.dispatch import waypoints_of
from recon_planner.replanning.handover import Stops
from recon_planner.replanning.threat_budget import exposure_along
from recon_planner.replanning.tracking.snapshot import VehicleSnapshot


class ReplanCycle:
    """`solve` runs on another thread. All times are mission times."""

    def __init__(
        self,
        mission: Mission,
        standings: Mapping[str, VehicleSnapshot],
        now: float,
        ready: float,
        pinned: float | None,
        policy: Policy,
    ) -> None:
        """New routes begin at `ready`. A `threat_budget_fraction` is taken of `pinned`."""
        self._mission, self._times = mission, (now, ready)
        self.standings, self.pinned, self.policy = standings, pinned, policy
        self.changes: dict[str, Stops] = {}
        """The new route of each vehicle that gets one. The others carry on, or have none."""
        self.carry_on: set[str] = set()
        self.errors: dict[str, str] = {}
        """By vehicle, or under '' for the fleet. Likewise `warnings`."""
        self.warnings: dict[str, str] = {}
        self._heads: dict[str, Stops] = {}
        self._returns: dict[str, float] = {}
        self._present: FleetSnapshot
        self.summary: FleetPlanBuilder

    def solve(self, stop: threading.Event, planner: Planner | None = None, **options: Any) -> None:
        """Plan what is left. Only routes that the checker has passed come out of it.

        `planner` stands in for `plan`, which gets the `options`.
        """
        planner = partial(planner or planning.plan, stop=stop)
        self._present = present = FleetSnapshot(self._mission, self.standings, *self._times)
        choice = RouteSelector(present, self.policy, self.pinned, stop, planner, options)
        choice.make()
        self.pinned, self.carry_on = choice.pinned, set(present.kept)
        routes = choice.routes or {}
        for name, stops in routes.items():
            ahead = present.onward[name]
            steady = present.afield or self.policy.polishing
            standing = self.standings[name]
            true = standing.confirmed and not (ahead.stale or _has_skipped(standing))
            if steady and stops and true and _same_way(stops, ahead.stops):
                self.carry_on.add(name)
            elif stops:
                self.changes[name] = stops
                self._heads[name] = () if name in choice.rescues else choice.handovers[name].kept
        self.errors = dict(self._blocked_routes())
        for name, rescue in choice.rescues.items():
            (self.warnings if rescue.safe else self.errors)[name] = rescue.sentence
        if choice.unlinked:
            self.errors[""] = "no plan keeps the fleet on the radio, so it is called home"
        self.summary = FleetPlanBuilder(self._mission, self.standings, self.pinned)
        self.summary.take(present, choice, self.carry_on)
        if routes and self._mission.objective == "intel":
            self._returns, self.summary.deliveries = present.chances(routes)

    def give_up(self, reason: str) -> None:
        """Vehicles under way carry on. The others get no route, as theirs were for an old state."""
        self.changes = {}
        self.carry_on = {name for name, one in self.standings.items() if one.ahead}
        self.summary = FleetPlanBuilder(self._mission, self.standings, self.pinned, reason)

    @property
    def upsets(self) -> bool:
        """Whether any vehicle's route changes."""
        routed = {name for name in self._present.free if self.standings[name].order}
        return bool(self.changes or routed - self.carry_on)

    def overtaken(self, name: str, passed: int, done: Collection[str], now: float) -> bool:
        """Whether a vehicle that has left so many more stops behind is beyond its new route."""
        if name not in self.changes:
            return False
        head = self._heads[name]
        unforeseen = set(done).difference(self.standings[name].done, handover.served(head))
        moving = len(head) > 1 and self.standings[name].order
        return bool(unforeseen or (moving and (passed + 2 > len(head) or now > head[-1].departure)))

    def route_of(self, name: str, passed: int = 0) -> tuple[Route, tuple[Waypoint, ...]]:
        """A vehicle's new route, less the stops that it has passed while this was solved."""
        if name not in self.changes:
            return Route(vehicle=name), ()
        mission, ground, standing = self._mission, self._present.ground, self.standings[name]
        vehicle, head = standing.wary(0), self._heads[name]
        stops = handover.with_fuel(ground, vehicle, self.changes[name], standing.drain)
        lines = list(self._present.onward[name].lines[: len(head)])
        if passed := min(max(passed, 0), max(len(head) - 2, 0)):
            first = handover.changed(
                handover.passing(stops[passed]), dry_chance=stops[0].dry_chance
            )
            stops, lines = (first, *stops[passed + 1 :]), [None, *lines[passed + 1 :]]
        legs = handover.leg_lengths(ground, vehicle, stops)
        exposure, pois = exposure_along(mission, stops), set(handover.served(stops))
        route = Route(
            vehicle=name,
            stops=stops,
            distance=sum(legs),
            fuel_used=sum(map(sum, handover.burns(ground, vehicle, stops))) * standing.drain,
            reward=sum(poi.reward_for(name) for poi in mission.pois if poi.id in pois),
            exposure=exposure if mission.threats and exposure < math.inf else None,
            return_chance=self._returns.get(name),
        )
        return route, waypoints_of(ground, route, legs, lines)

    def plan(self, routes: Mapping[str, Route], dangers: Collection[str]) -> Plan:
        """The whole fleet's plan, once these routes are out."""
        remarks = [f"{text}." for text in self.warnings.values()]
        return self.summary.plan(routes, [*remarks, *(f"Danger: {text}." for text in dangers)])

    def _blocked_routes(self) -> Iterator[tuple[str, str]]:
        for name in self._present.kept if self._mission.map else ():
            standing = self.standings[name]
            obstacles = Obstacles(self._mission, standing.vehicle)
            for a, b in itertools.pairwise(stop.position for stop in standing.ahead):
                if blocker := obstacles.blocker(a, b):
                    text = f"the route that '{name}' keeps is blocked by {blocker}"
                    yield name, f"{text} on the way to [{b[0]:.6g}, {b[1]:.6g}]"
                    break


def _has_skipped(standing: VehicleSnapshot) -> bool:
    """Whether its order shows a POI behind it that is not served, and may now be another's."""
    behind = standing.order.route.stops[: standing.k] if standing.order else ()
    return not standing.done.keys() >= set(handover.served(behind))


def _same_way(new: Stops, old: Stops) -> bool:
    """Whether the new route only repeats the old. It has a stop of its own where it turns."""
    if new is old:
        return True
    ends = [[(stop.id, stop.transmit) for stop in stops if stop.id] for stops in (new, old)]
    if ends[0] != ends[1] or handover.served(new) or len(old) < 2:
        return False
    lengths = [
        sum(math.dist(a.position, b.position) for a, b in itertools.pairwise(stops))
        for stops in (new, old)
    ]
    corners = {stop.position for stop in old} <= {stop.position for stop in new}
    return corners and abs(lengths[0] - lengths[1]) <= POSITION_TOLERANCE
