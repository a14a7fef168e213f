"""An ideal vehicle. It keeps to its own speed and tank, whatever the plan says of them."""

import math

from recon_planner.check.verdict import exceeds
from recon_planner.execution.driver import Feedback, Goal, GoalState, PoseEstimate
from recon_planner.execution.follower import Follower
from recon_planner.execution.options import FollowerOptions
from recon_planner.fleet_sim.leg_timer import LegTimer, stop_at
from recon_planner.fleet_sim.vehicle import SimState, SimulatedVehicle
from recon_planner.messages import Action, VehiclePlan, VehicleState, Waypoint
from recon_planner.model import Mission, Position, Vehicle
from recon_planner.routing.resources import Leg, stay_of

NO_HEADWAY = "made no headway against the wind"
TOLERANCE = 1e-6
"""Rounding error, in metres or seconds."""
# It is never stalled, though a link between two places at one position takes time.
_OPTIONS = FollowerOptions(window_grace=0.0, patience=1e12)
_STUCK_SECONDS = 3600.0  # Of one segment.


class IdealVehicle(SimulatedVehicle):
    """A `Driver` that takes for each leg what its `motion` says, or with none loses no time.

    Each leg and each wait is one segment at constant rates. The follower runs only where a segment
    ends, which is exact at any speed-up, and the state in between is interpolated.
    """

    def __init__(self, mission: Mission, vehicle: Vehicle, start: Position | None) -> None:
        super().__init__(mission, vehicle, start)
        self._follower = Follower(self, _OPTIONS, on_waypoint_done=self._on_waypoint_done)
        uncertain_wind = vehicle.kind == "air" and mission.wind and mission.wind.spread
        self._follower.leaves_early = bool(uncertain_wind and not mission.binds_departures)
        self._follower.adjust_departure = self._departure
        self._segment_end: SimState | None = None
        self._on_leg = False
        self._timer: LegTimer | None = None
        """Only with a `motion`."""

    def take(self, vehicle_plan: VehiclePlan, time: float) -> None:
        idle = self.activity == VehicleState.IDLE
        if self._accept(vehicle_plan, time) and self.vehicle_plan:
            self._follower.follow(self.vehicle_plan, self._on_track)
            self._interrupt()
            if self.vehicle.motion and idle and vehicle_plan.waypoints:
                first = vehicle_plan.waypoints[0].stop
                there = math.dist(first.position, self.current.position) <= TOLERANCE
                facing = (
                    self.yaw if self.vehicle.motion.turn_rate and self.current.distance else None
                )
                start = first if there else stop_at(self.current)
                self._timer = LegTimer(self.vehicle, start, facing)
            self._count_exposure()
            self._copy_progress()

    def set_burn_factor(self, factor: float) -> None:
        super().set_burn_factor(factor)
        self._interrupt()

    def set_pace(self, share: float) -> None:
        self._interrupt()
        super().set_pace(share)

    def advance(self, time: float) -> None:
        while self.activity == VehicleState.UNDER_WAY:
            if (end := self._segment_end) is None:
                self._start_segment()
            elif end.time <= max(time, self.current.time):
                self.current, self._segment_end = end, None
                self._count_exposure()
                self._record_trail()
                if end.failure:
                    self.fail(end.failure)
            else:
                self._move_towards(end, time)
                return

    def drive(self, goal: Goal, pose: PoseEstimate | None, now: float) -> Feedback:
        """Start the leg to the goal. The next call is at its end."""
        if self._on_leg:
            self._on_leg = False
            if self._timer:
                self._timer.end_leg(self.current, self._follower.waypoint.stop, self._pace)
            self._arrive(self._follower.waypoint)
        elif not self.activity.out_of_action:
            if not self._pace and goal.position != self.current.position:
                return self._stand_still()
            leg = self._slowed(self._begin_leg(goal.position))
            if math.isfinite(leg.seconds):
                end = self.current.after(leg)._replace(position=goal.position)
                self._segment_end, self._on_leg = end, True
                return Feedback(GoalState.MOVING, leg.seconds)
            self.fail(NO_HEADWAY)
        return Feedback(GoalState.FAILED if self.activity.out_of_action else GoalState.ARRIVED)

    def halt(self) -> None:
        """Stand still, or hover."""
        self.speed = self.climb = 0.0

    @property
    def _on_track(self) -> Position:
        """Where its next leg begins."""
        return self.current.position

    @property
    def _landed(self) -> bool:
        waypoint = self._follower.waypoint
        return waypoint.stop.kind == "depot" and waypoint.action != Action.PASS

    def _interrupt(self) -> None:
        self._segment_end, self._on_leg = None, False
        if self._timer:
            self._timer.interrupt(self.current, self._pace)

    def _stand_still(self) -> Feedback:
        """An aircraft hovers, unless it is on the ground at a depot."""
        landed = any(depot.position == self.current.position for depot in self._mission.depots)
        self._segment_end = self._after_waiting(_STUCK_SECONDS, landed)
        return Feedback(GoalState.MOVING, _STUCK_SECONDS)

    def _slowed(self, leg: Leg) -> Leg:
        """An aircraft burns by the second, so it then needs more fuel too."""
        pace = self._pace or 1.0
        fuel = leg.fuel / pace if self.vehicle.kind == "air" else leg.fuel
        return leg._replace(seconds=leg.seconds / pace, fuel=fuel)

    def _after_waiting(self, seconds: float, landed: bool) -> SimState:
        stay = stay_of(self.vehicle, landed, service=seconds)
        return self.current.after(stay=stay._replace(idle_burn=stay.idle_burn * self._burn_factor))

    def _begin_leg(self, goal: Position) -> Leg:
        length = self._length_to(goal)
        if not (self._timer and self.vehicle_plan):
            return self._leg_to(goal, length)
        ahead = self.vehicle_plan.waypoints[self._follower.index :]
        leg = self._timer.begin_leg(self._mission, self.current, ahead, length, self._wind_speed)
        return leg._replace(fuel=leg.fuel * self._burn_factor)

    def _departure(self, proposed: float) -> float:
        """A wait for a window's margin lasts until the planned time, as one for the window does."""
        waypoint, margin = self._follower.waypoint, self._mission.window_margin
        if margin and waypoint.window and waypoint.stop.arrival < waypoint.window[0] / (1 - margin):
            return waypoint.stop.departure
        return proposed

    def _start_segment(self) -> None:
        """Run the follower, which either starts a leg by `drive`, or waits, or ends the route."""
        pose = PoseEstimate(self.current.position, self.yaw)
        seconds = self._follower.update(self.current.time, pose, None)
        self._copy_progress()
        if self.activity != VehicleState.UNDER_WAY:
            return
        here, end = self.current, self._segment_end or self._after_waiting(seconds, self._landed)
        end = end._replace(waypoint=here.waypoint)
        runs_dry = exceeds(self._capacity - end.tank, self._capacity)
        self._segment_end = here.until_dry(end) if runs_dry else end

    def _move_towards(self, end: SimState, time: float) -> None:
        here, span = self.current, end.time - self.current.time
        east, north, up = ((b - a) / span for a, b in zip(here.position, end.position, strict=True))
        self.speed, self.climb = math.hypot(east, north), up
        self.yaw = math.atan2(north, east) if east or north else self.yaw
        self.current = here.towards(end, (time - here.time) / span)

    def _length_to(self, goal: Position) -> float:
        """On `links` a leg is longer than its straight line, and so is a part of it."""
        straight, index = math.dist(self._on_track, goal), self._follower.index
        if not (index and self.vehicle_plan):
            return straight
        origin, target = self.vehicle_plan.waypoints[index - 1 : index + 1]
        stated, whole = target.distance - origin.distance, math.dist(origin.stop.position, goal)
        return stated * straight / whole if whole else stated + straight

    def _on_waypoint_done(self, waypoint: Waypoint) -> None:
        self._copy_progress()
        if waypoint.action == Action.REFUEL:
            self._refuel()
        self._depart(waypoint)

    def _copy_progress(self) -> None:
        if not self.activity.out_of_action:
            follower, self.activity = self._follower, self._follower.activity
            done, missed = tuple(follower.done), tuple(follower.missed)
            self.current = self.current._replace(waypoint=follower.index, done=done, missed=missed)
