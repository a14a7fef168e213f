"""How far a vehicle has come along the route that it follows."""

import itertools
import math
from collections.abc import Collection

from recon_planner.messages.vehicle_plan import Action, VehiclePlan
from recon_planner.model import Vehicle
from recon_planner.physics.geometry import Point, horizontal_distance, interpolate, share_along
from recon_planner.replanning.handover import Stops, waypoint_at

_NEAR_SECONDS = 2.0


class RouteTracker:
    """Times are seconds of mission time."""

    def __init__(self, order: VehiclePlan, vehicle: Vehicle, radius: float) -> None:
        self.order, self._vehicle = order, vehicle
        self._stops = stops = order.route.stops
        self.pois = {*order.route.pois, *(step.line for step in order.waypoints if step.line)}
        self._near = min(radius, _NEAR_SECONDS * vehicle.speed)
        self.k, self.share = min(1, len(stops) - 1), 0.0
        """The stop that it is heading for or standing at, and how much of that leg is behind it."""
        self.since: float | None = None
        """When it reached stop `k`, or is just about to."""
        self._charged = (self.k, stops[0])
        aloft = (Action.OBSERVE, Action.PASS) if vehicle.kind == "air" else ()
        self._hover = [
            (step.stop.departure - step.stop.arrival) * (step.action in aloft)
            for step in order.waypoints
        ]
        self._legs = [0.0, *(b.arrival - a.departure for a, b in itertools.pairwise(stops))]
        self._ran = list(itertools.accumulate(map(sum, zip(self._legs, self._hover, strict=True))))
        """By stop: the seconds that its engine has run, on leaving."""
        self._counted, self._counted_k = 0.0, 0

    @property
    def point(self) -> Point:
        """Where it is on the planned path."""
        return interpolate(
            self._stops[self.k - 1].position, self._stops[self.k].position, self.share
        )

    @property
    def distance(self) -> float:
        """Metres behind it."""
        before, ahead = (
            self.order.waypoints[self.k - 1].distance,
            self.order.waypoints[self.k].distance,
        )
        return before + self.share * (ahead - before)

    def waits_at_start(self, until: float) -> bool:
        """Whether it is to stay at its first depot until then."""
        first = self._stops[0]
        there = self.k == 1 and math.dist(self.point, first.position) <= self._near
        return there and first.kind == "depot" and first.departure > until

    def locate(
        self, waypoint: int | None, position: Point | None, passed: Collection[str], now: float
    ) -> None:
        """Take in a report. `passed` are the POIs that it has served or given up."""
        k = waypoint if waypoint and waypoint < len(self._stops) else self._leg(position, passed)
        if k != self.k:
            self.k, self.share, self.since = k, 0.0, None
        if position is not None:
            origin, target = self._stops[k - 1].position, self._stops[k].position
            self.share = share_along(origin, target, position)
            gap = max(horizontal_distance(position, target), math.dist(self.point, target))
            if gap > self._near:
                self.since = None
            elif self.since is None:
                self.since = now + gap / self._vehicle.speed

    def finish(self) -> None:
        """It has come to the end."""
        self.k, self.share = len(self._stops) - 1, 1.0

    def reckoned(self, seen: float, now: float) -> float:
        """The share of the leg that it should have added since it was seen."""
        moving = now - max(seen, self._stops[self.k - 1].departure)
        leg = self._legs[self.k]
        return min(max(moving, 0.0) / leg, 1 - self.share) if leg > 0 else 0.0

    def seconds_for(self, share: float) -> float:
        """What this share of the present leg takes."""
        return share * self._legs[self.k]

    def burnt(self, now: float) -> tuple[bool, float]:
        """Whether it has refuelled since the last call, and the metres of planned fuel since."""
        steps, k = self.order.waypoints, self.k
        fills = [j for j in range(self._counted_k, k) if steps[j].action == Action.REFUEL]
        stayed = 0.0 if self.since is None else min(max(now - self.since, 0.0), self._hover[k])
        ran = self._ran[k - 1] + self.share * self._legs[k] + stayed
        before = self._ran[fills[-1]] if fills else self._counted
        self._counted, self._counted_k = max(ran, self._counted), max(k, self._counted_k)
        return bool(fills), self._vehicle.speed * max(ran - before, 0.0)

    def behind(self) -> Stops:
        """The path that it has travelled since `charge`."""
        k, start = self._charged
        return (start, *self._stops[k : self.k], waypoint_at(self.point)) if k <= self.k else ()

    def ahead(self) -> Stops:
        """The path that is left."""
        return (waypoint_at(self.point), *self._stops[self.k :])

    def charge(self) -> None:
        """What is behind it has been accounted for."""
        self._charged = (self.k, waypoint_at(self.point))

    def _leg(self, position: Point | None, passed: Collection[str]) -> int:
        """Routes cross themselves, so it is looked for only up to the next POI that is open."""
        stops = self._stops
        pois = [k for k, stop in enumerate(stops) if stop.kind == "poi"]
        done = max((k for k in pois if stops[k].id in passed), default=0)
        first = min(max(done + 1, self.k), len(stops) - 1)
        if position is None:
            return first
        last = min((k for k in pois if k >= first), default=len(stops) - 1)
        has_left = (
            self.since is not None
            and horizontal_distance(position, stops[self.k].position) > self._near
        )

        def gap(k: int) -> tuple[float, bool]:
            origin, target = stops[k - 1].position, stops[k].position
            nearest = interpolate(origin, target, share_along(origin, target, position))
            # Rounded, so that of two legs on one line the earlier is taken, until it is travelled.
            return round(horizontal_distance(nearest, position), 6), has_left and k == self.k

        # A strip is travelled after its POI, and before that is reported done.
        while last + 1 < len(stops) and self.order.waypoints[last + 1].line:
            last += 1
        return min(range(first, last + 1), key=gap)
