"""How far a vehicle has come along the route that it follows."""

import itertools
import math
from collections.abc import Collection

from recon_planner.messages import Action, VehiclePlan, Waypoint
from recon_planner.model import Stop, Vehicle
from recon_planner.physics.geometry import Point, horizontal_distance, interpolate, share_along
from recon_planner.physics.orbit import orbit_centre
from recon_planner.replanning.handover import Stops, waypoint_at
from recon_planner.routing.resources import Leg, Resources, extend, resources_along, stay_of

_NEAR_SECONDS = 2.0
AT_A_DEPOT = 0.5
"""Metres within which a vehicle that is still under way has parked."""


class RouteTracker:
    """Times are seconds of mission time."""

    def __init__(self, vehicle_plan: VehiclePlan, vehicle: Vehicle, radius: float) -> None:
        self.vehicle_plan, self._vehicle = vehicle_plan, vehicle
        self._stops = stops = vehicle_plan.route.stops
        self._waypoints = waypoints = vehicle_plan.waypoints
        self.pois = {*vehicle_plan.route.pois, *(one.line for one in waypoints if one.line)}
        self._near = min(radius, _NEAR_SECONDS * vehicle.speed)
        self.next_waypoint, self.share = min(1, len(stops) - 1), 0.0
        """The stop that it is heading for or standing at, and how much of that leg is behind it."""
        self.arrived_at: float | None = None
        """When it reached that stop, or is just about to."""
        self._accrued_to = (self.next_waypoint, stops[0])
        self._landed = [one.action != Action.PASS and one.stop.kind == "depot" for one in waypoints]
        self._planned = list(resources_along(vehicle, stops, self._landed))
        self._counted, self._counted_k = 0.0, 0
        seconds = (b.arrival - a.departure for a, b in itertools.pairwise(stops))
        self._travel = list(itertools.accumulate(seconds, initial=0.0))

    @property
    def speed(self) -> float:
        """That its route is timed with."""
        return self._vehicle.speed

    @property
    def leg_speed(self) -> float:
        """The planned mean of its current leg."""
        last, ahead = (end.stop for end in self.leg)
        seconds = ahead.arrival - last.departure
        return math.dist(last.position, ahead.position) / seconds if seconds > 0 else 0.0

    @property
    def seconds_travelled(self) -> float:
        """The planned time of the legs behind it. Where its two shares differ, it is between."""
        start, end = self._travel[self.next_waypoint - 1 : self.next_waypoint + 1]
        return start + (end - start) * (self.share + self.time_share) / 2

    @property
    def leg(self) -> tuple[Waypoint, Waypoint]:
        """The ends of its current leg."""
        return self._waypoints[self.next_waypoint - 1], self._waypoints[self.next_waypoint]

    @property
    def point(self) -> Point:
        """Where it is on the planned path."""
        last, ahead = self.leg
        return interpolate(last.stop.position, ahead.stop.position, self.share)

    @property
    def start_of_line(self) -> Stop:
        """Where this route enters the strip that it is on."""
        k, line = self.next_waypoint, self.leg[1].line
        while k and self._waypoints[k].line == line:
            k -= 1
        return self._stops[k]

    @property
    def distance(self) -> float:
        """Metres behind it."""
        last, ahead = self.leg
        return last.distance + self.share * (ahead.distance - last.distance)

    @property
    def time_share(self) -> float:
        """How much of the current leg's time is behind it."""
        return self.share

    @property
    def timing(self) -> tuple[float, float] | None:
        """What a restart needs beside its position: the plan time and the delay, if it has them."""
        return None

    def delay_at(self, located_at: float) -> float:
        """The seconds by which it was behind its plan, when it was last located."""
        last, ahead = (end.stop for end in self.leg)
        if self.arrived_at is not None and self.arrived_at <= located_at:
            return self.arrived_at - ahead.arrival
        late = located_at - last.departure - self.share * (ahead.arrival - last.departure)
        return late if located_at > last.departure else 0.0

    def is_on_a_leg(self, now: float) -> bool:
        """Whether it has left one stop, and has not reached the next."""
        there = self.arrived_at is not None and self.arrived_at <= now
        return (
            self.share > 0
            and self.time_share > 0
            and self.share < 1
            and not there
            and (now > self.leg[0].stop.departure)
        )

    def has_stayed_since(self, waypoint: int) -> bool:
        """Whether the plan has it dwell or wait, from this waypoint up to its current leg."""
        return any(s.departure > s.arrival for s in self._stops[waypoint : self.next_waypoint])

    def may_stand_until(self, position: Point, since: float) -> float:
        """By its plan, if it has been here since then. Charging takes as long as it takes."""
        last, ahead = self.leg
        metres = math.dist(position, ahead.stop.position)
        if ahead.action == Action.END and metres <= min(AT_A_DEPOT, self._near):
            return math.inf
        if metres > self._near:
            return last.stop.departure
        if ahead.action == Action.REFUEL:
            return math.inf
        stay = ahead.stop.departure - ahead.stop.arrival
        return max(ahead.stop.departure, since + stay) if stay else last.stop.departure

    def may_lose_at(self, position: Point) -> float:
        """The seconds of its leg that it may spend here, as in a turn or a take-off."""
        return 0.0

    def offset(self, position: Point) -> float:
        """Metres from where it is on its path, or from the orbit that it is flying."""
        in_orbit = self._off_orbit(self.next_waypoint, position)
        return min(horizontal_distance(position, self.point), in_orbit)

    def waits_at_start(self, time: float) -> bool:
        """Whether it is to stay at its first depot until then."""
        first = self._stops[0]
        there = self.next_waypoint == 1 and math.dist(self.point, first.position) <= self._near
        return there and first.kind == "depot" and first.departure > time

    def is_still_at_start(self, seen_at: float, now: float) -> bool:
        """A round trip ends where it begins, so whether it has had no time for one since then."""
        leaves, ends = self._stops[0].departure, self._stops[-1].arrival
        return self.next_waypoint == 1 and now - max(seen_at, leaves) < (ends - leaves) / 2

    def locate(
        self, waypoint: int | None, position: Point | None, passed: Collection[str], now: float
    ) -> None:
        """Apply a status. `passed` are the POIs that it has served or given up."""
        k = waypoint or 0
        k = k if k and k < len(self._stops) else self._find_leg(position, passed)
        if k != self.next_waypoint:
            self.next_waypoint, self.share, self.arrived_at = k, 0.0, None
        if position is not None:
            origin, target = self._stops[k - 1].position, self._stops[k].position
            self.share = share_along(origin, target, position)
            metres = max(horizontal_distance(position, target), math.dist(self.point, target))
            if metres > self._near:
                self.arrived_at = None
            elif self.arrived_at is None:
                self.arrived_at = now + metres / self._vehicle.speed

    def resume(
        self, waypoint: int, share: float, timing: tuple[float, float] | None, now: float
    ) -> None:
        """Go on from a state saved `now`, whose exposure and fuel count all that is behind it."""
        self.next_waypoint, self.share = waypoint, share
        self.accrue_exposure()
        self.burnt(now)

    def finish(self) -> None:
        self.next_waypoint, self.share = len(self._stops) - 1, 1.0

    def dead_reckoned(self, located_at: float, now: float) -> float:
        """The share of the leg that it should have covered since it was last located."""
        moving = now - max(located_at, self._stops[self.next_waypoint - 1].departure)
        leg = self.leg_part(1.0).seconds
        return min(max(moving, 0.0) / leg, 1 - self.share) if leg > 0 else 0.0

    def leg_part(self, share: float) -> Leg:
        """The planned time and fuel for this share of the current leg."""
        k = self.next_waypoint
        start, end = self._planned[k - 1].departure, self._planned[k].arrival
        return Leg(share * (end.time - start.time), share * (end.fuel_used - start.fuel_used))

    def burnt(self, now: float) -> tuple[bool, float]:
        """Whether it has refuelled since the last call, and the metres of planned fuel since."""
        waypoints, k = self._waypoints, self.next_waypoint
        fills = [j for j in range(self._counted_k, k) if waypoints[j].action == Action.REFUEL]
        state = self._planned_at(now)
        before = self._planned[fills[-1]].departure.fuel_used if fills else self._counted
        self._counted = max(state.fuel_used, self._counted)
        self._counted_k = max(k, self._counted_k)
        return bool(fills), max(state.fuel_used - before, 0.0)

    def behind(self) -> Stops:
        """The path that it has travelled since `accrue_exposure`."""
        (first, start), k = self._accrued_to, self.next_waypoint
        return (start, *self._stops[first:k], waypoint_at(self.point)) if first <= k else ()

    def ahead(self) -> Stops:
        return (waypoint_at(self.point), *self._stops[self.next_waypoint :])

    def accrue_exposure(self) -> None:
        """What is behind it has been accounted for."""
        self._accrued_to = (self.next_waypoint, waypoint_at(self.point))

    def _planned_at(self, now: float) -> Resources:
        k, last = self.next_waypoint, self.leg[0].stop
        if now < last.departure and (k == 1 or math.dist(self.point, last.position) <= self._near):
            wait = stay_of(self._vehicle, self._landed[k - 1], service=max(now - last.arrival, 0.0))
            return extend(self._planned[k - 1].arrival, stay=wait).departure
        planned = self._stops[k].departure - self._stops[k].arrival
        stayed = 0.0 if self.arrived_at is None else min(max(now - self.arrived_at, 0.0), planned)
        stay = stay_of(self._vehicle, self._landed[k], service=stayed)
        return extend(
            self._planned[k - 1].departure, self.leg_part(self.time_share), stay
        ).departure

    def _off_orbit(self, k: int, position: Point) -> float:
        """Metres from the stop's circle. Infinite if it has none."""
        stop = self._stops[k]
        if not stop.orbit:
            return math.inf
        centre = orbit_centre(stop.position, stop.heading or 0.0, stop.orbit).tolist()
        across = horizontal_distance(position, centre) - abs(stop.orbit)
        return math.hypot(across, position[2] - centre[2])

    def _find_leg(self, position: Point | None, passed: Collection[str]) -> int:
        """Routes cross themselves, so it is looked for only up to the next POI that is open."""
        stops = self._stops
        pois = [k for k, stop in enumerate(stops) if stop.kind == "poi"]
        done = max((k for k in pois if stops[k].id in passed), default=0)
        first = min(max(done + 1, self.next_waypoint), len(stops) - 1)
        if position is None:
            return first
        last = min((k for k in pois if k >= first), default=len(stops) - 1)
        away = horizontal_distance(position, stops[self.next_waypoint].position) > self._near
        has_left = away and self.arrived_at is not None

        def offset(k: int) -> tuple[float, bool]:
            origin, target = stops[k - 1].position, stops[k].position
            nearest = interpolate(origin, target, share_along(origin, target, position))
            # Rounded, so that of two legs on one line the earlier is taken, until it is travelled.
            metres = round(horizontal_distance(nearest, position), 6)
            return metres, has_left and k == self.next_waypoint

        # A strip is travelled after its POI, and before that is reported done.
        while last + 1 < len(stops) and self._waypoints[last + 1].line:
            last += 1
        return min(range(first, last + 1), key=offset)
