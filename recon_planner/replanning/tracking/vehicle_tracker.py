"""Applies a vehicle's statuses, and the plans that it is sent, to what is known of it."""

import math
from collections.abc import Sequence

from recon_planner.messages import VehiclePlan, VehicleState, VehicleStatus
from recon_planner.model import Depot, Mission, Vehicle
from recon_planner.physics.geometry import Point, horizontal_distance
from recon_planner.replanning.tracking.known_vehicle import KnownVehicle
from recon_planner.replanning.tracking.motion_tracker import MotionTracker, tracker_for
from recon_planner.replanning.tracking.route_tracker import RouteTracker


class VehicleTracker(KnownVehicle):
    """Estimates a vehicle's current state from its statuses."""

    def redefine(self, vehicle: Vehicle, depots: Sequence[Depot]) -> None:
        """The mission file has changed. What the vehicle has shown of itself still counts."""
        old, self.vehicle, self.depots = self.vehicle, vehicle, depots
        if not self.home:
            self.starts = self._depot_at(self.position) if self.position else vehicle.start
            if vehicle.start_fuel != old.start_fuel:
                self.fuel.set(vehicle.start_fuel)
        if vehicle.speed != old.speed:
            pace = min(self.pace * old.speed / vehicle.speed, 1.0) if self.pace < 1 else 1.0
            self.timekeeper.estimator.pace = pace

    def mark_sent(self, vehicle_plan: VehiclePlan) -> None:
        self.published = vehicle_plan
        if vehicle_plan is self.following:
            return
        if vehicle_plan.waypoints:
            self.open_plans.append(vehicle_plan)
        if self.state == VehicleState.UNDER_WAY and self.watchdog.divertible:
            self.watchdog.expect_ack()

    def forget_plans(self, mission: Mission) -> None:
        """It has taken none of those that it was sent, and never will."""
        if self.progress:
            self._leave(self.progress, mission)
        self.published = None
        self.open_plans.clear()
        self.watchdog.clear_ack()

    def mark_unconfirmed(self, revision: int) -> None:
        """It may have had another route of this revision, and so have ignored ours up to it."""
        for vehicle_plan in [one for one in self.open_plans if one.revision <= revision]:
            self.open_plans.remove(vehicle_plan)
        self.unconfirmed = self.following if revision else None

    def plan_begun(self, status: VehicleStatus) -> VehiclePlan | None:
        """The plan that this status shows the vehicle to have begun, if any."""
        if status.revision is None and self.progress:
            return None
        revision = status.revision or (self.published and self.published.revision)
        vehicle_plan = next((one for one in self.open_plans if one.revision == revision), None)
        if vehicle_plan is None:
            return None
        serves = not set(status.pois_done).difference(self.done).isdisjoint(vehicle_plan.route.pois)
        start = vehicle_plan.route.stops[0]
        position = status.position if status.state is None else None
        leaves = position and not (self._depot_at(position) or self._near(position, start.position))
        diverted = self.progress is not None and start.kind == "waypoint"
        under_way = status.state == VehicleState.UNDER_WAY
        return vehicle_plan if under_way or serves or leaves or diverted else None

    def update_status(
        self, status: VehicleStatus, begun: VehiclePlan | None, mission: Mission, now: float
    ) -> None:
        """Apply a status, which came at this mission time."""
        was_under_way = self.state == VehicleState.UNDER_WAY
        implied = VehicleState.UNDER_WAY if begun else self.reported_state
        self.reported_state = status.state or implied
        if status.availability is not None:
            self.availability = status.availability
        under_way = self.state == VehicleState.UNDER_WAY
        self.watchdog.update_status(status.position is not None, was_under_way and not under_way)
        self.done |= {name: now for name in status.pois_done if name not in self.done}
        self.missed.update(status.pois_missed)
        self.watchdog.trusted |= bool(status.waypoint or (begun and self.watchdog.ack_due))
        if begun:
            self._begin(begun, mission)
        seen_at = self.located_at if self.position else 0.0
        if status.position is not None:
            self._locate(status.position, now)
        if self.progress:
            self._advance(self.progress, status, now)
        if begun:  # Its new route begins where it was some time ago.
            self.fuel.skip_interval()
        if not under_way:
            self.timekeeper.stall.rest(now)
            self.watchdog.clear_ack()
            if self.progress:
                self._stop(self.progress, status.position, mission, seen_at)
        self._apply_figures(status)

    def _locate(self, position: Point, now: float) -> None:
        last, unrouted = self.position, self.state == VehicleState.UNDER_WAY and not self.progress
        if self.vehicle.motion and unrouted and last and last[:2] != position[:2]:
            self.heading = math.atan2(position[1] - last[1], position[0] - last[0])
        self.position, self.located_at = position, now

    def _begin(self, vehicle_plan: VehiclePlan, mission: Mission) -> None:
        first = vehicle_plan.route.stops[0]
        if self.progress:
            if first.kind == "depot" and not self.watchdog.ack_due:
                self.progress.finish()  # It never said that it had come to rest.
            self._leave(self.progress, mission)
        self.open_plans.remove(vehicle_plan)
        self.progress = tracker_for(vehicle_plan, mission, self.vehicle, self.radius)
        self.position = None
        if self.vehicle.motion and not self.home:
            self.heading = next((d.heading for d in self.depots if d.id == first.id), self.heading)
        self.home = self.home or ((first.id,) if first.id else self.vehicle.start)
        self.watchdog.clear_ack()
        if vehicle_plan is not self.published and self.watchdog.divertible:
            self.watchdog.expect_ack()  # A later plan was sent while this status was in transit.

    def _advance(self, progress: RouteTracker, status: VehicleStatus, now: float) -> None:
        own = status.revision in (None, progress.vehicle_plan.revision)
        before = progress.next_waypoint
        passed = self.missed.union(self.done)
        progress.locate(status.waypoint if own else None, status.position, passed, now)
        self._pass(progress, before - 1, progress.next_waypoint)
        self.swept = {name: part for name, part in self.swept.items() if name not in self.done}
        if self.line and status.position and progress.offset(status.position) <= self.radius:
            first = progress.start_of_line  # A route may begin part-way along the strip.
            known = None if first.kind == "poi" else self.swept.get(self.line)
            start = known[0] if known else first.position
            self.swept[self.line] = start, progress.point
        if status.position and self.state == VehicleState.UNDER_WAY:
            self.timekeeper.update(progress, status.position, len(passed), now, self.vehicle.speed)
        if self.vehicle.capacity:
            filled, metres = progress.burnt(now)
            if filled:
                self.fuel.set(1.0)
            self.fuel.burn(metres / self.vehicle.capacity)

    def _pass(self, progress: RouteTracker, first: int, end: int) -> None:
        """It has left these stops behind."""
        route = progress.vehicle_plan.route
        for k, stop in enumerate(route.stops[first:end], first):
            if stop.kind == "depot" and stop.id:
                self.depots_used.add(stop.id)
            if stop.transmit or k == len(route.stops) - 1:
                self.sent.update(self.done.keys() - {later.id for later in route.stops[k + 1 :]})

    def _stop(
        self, progress: RouteTracker, position: Point | None, mission: Mission, seen_at: float
    ) -> None:
        """The whole route counts as travelled, unless it says that it stopped somewhere on it."""
        last, idle = progress.vehicle_plan.route.stops[-1], self.state == VehicleState.IDLE
        on_it = position is not None and progress.offset(position) <= self.radius
        at_end = idle and (position is None or self._near(position, last.position))
        if at_end and on_it and progress.pois.isdisjoint(self.missed.union(self.done)):
            at_end = not progress.is_still_at_start(seen_at, self.located_at)
        self.stopped_on = progress.point if on_it else None
        if at_end:
            self._pass(progress, progress.next_waypoint, len(progress.vehicle_plan.waypoints))
            if self.vehicle.capacity and last.fuel is not None:
                self.fuel.set(min(last.fuel / self.vehicle.capacity, 1.0))
        if at_end or not on_it:
            progress.finish()
        self._leave(progress, mission)
        self.position = position
        self.starts = (last.id,) if last.id and at_end else ()

    def _leave(self, progress: RouteTracker, mission: Mission) -> None:
        self.accrue_exposure(mission)
        self.distance += progress.distance
        if isinstance(progress, MotionTracker):
            self.heading = progress.heading(self.heading)
        self.progress = None

    def _apply_figures(self, status: VehicleStatus) -> None:
        if status.exposure is not None:
            self._reported_exposure = status.exposure
            if not self.progress:
                self.excess += max(status.exposure - self.exposure, 0.0)
                self.exposure = status.exposure
        if status.fuel is not None:
            self.fuel.read(status.fuel, self.progress is not None and status.position is not None)
        if status.distance is not None:
            self.distance += status.distance - self.travelled
        if status.position is not None and not self.progress:
            self.starts = self._depot_at(status.position)

    def _near(self, one: Point, other: Point) -> bool:
        return horizontal_distance(one, other) <= self.radius

    def _depot_at(self, position: Point) -> tuple[str, ...]:
        """The depot where it is expected, if that is in reach, else the nearest one in reach."""
        depots = self.depots
        if self.vehicle.motion and self.vehicle.motion.flies:  # Above one, it has not landed.
            depots = [one for one in depots if position[2] <= one.position[2] + self.radius]
        metres = {depot.id: horizontal_distance(depot.position, position) for depot in depots}
        near = [name for name in metres if metres[name] <= self.radius]
        near.sort(key=lambda name: (name not in self.starts, metres[name]))
        return tuple(near[:1])
