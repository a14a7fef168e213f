"""An ideal vehicle that cannot stand still in the air."""

import math

from recon_planner.execution.driver import Feedback, Goal, GoalState, PoseEstimate
from recon_planner.fleet_sim.ideal_vehicle import NO_HEADWAY, TOLERANCE, IdealVehicle
from recon_planner.fleet_sim.leg_timer import stop_at
from recon_planner.fleet_sim.orbit import Orbit
from recon_planner.fleet_sim.vehicle import SimState
from recon_planner.model import Mission, Position, Vehicle
from recon_planner.physics.orbit import WIDEST_CHORD, lap_seconds


class FixedWing(IdealVehicle):
    """It orbits while its follower dwells or waits, and ends the lap before the next leg."""

    def __init__(self, mission: Mission, vehicle: Vehicle, start: Position | None) -> None:
        super().__init__(mission, vehicle, start)
        self._follower.leaves_early = True  # Or being a second early would cost it a lap.
        self._orbit: Orbit | None = None
        self._orbit_counted_to = 0.0

    def advance(self, time: float) -> None:
        super().advance(time)
        self._follow_orbit()

    def fail(self, reason: str) -> None:
        self._follow_orbit()
        super().fail(reason)

    def drive(self, goal: Goal, pose: PoseEstimate | None, now: float) -> Feedback:
        if self._on_leg:
            self.yaw = self.yaw if self._orbit else goal.yaw
        elif self._orbit and math.dist(goal.position, self._orbit.position) > TOLERANCE:
            if (rest := self._orbit.lap_end_after(now) - now) > TOLERANCE:
                return Feedback(GoalState.MOVING, rest)
            self._leave_orbit(self._orbit)
        return super().drive(goal, pose, now)

    def halt(self) -> None:
        super().halt()
        self.yaw_rate = 0.0

    @property
    def _on_track(self) -> Position:
        return self._orbit.position if self._orbit else self.current.position

    @property
    def _landed(self) -> bool:
        return super()._landed and not self._orbit

    def _departure(self, proposed: float) -> float:
        """At the end of the nearest lap. Stops at one position share their laps."""
        wanted, index = super()._departure(proposed), self._follower.index
        following = self.vehicle_plan.waypoints[index + 1 : index + 2] if self.vehicle_plan else ()
        if self._landed or any(one.stop.position == self._on_track for one in following):
            return wanted
        orbit = self._orbit or self._orbit_from_here()
        if not 0 < orbit.lap < math.inf:
            return wanted
        waypoint = self._follower.waypoint
        if not (waypoint.window or self._mission.binds_departures):  # An autopilot counts laps.
            slower = orbit.lap / lap_seconds(self._mission, self.vehicle, orbit.radius)
            wanted += (slower - 1) * (waypoint.stop.departure - waypoint.stop.arrival)
        return orbit.lap_end_nearest(wanted)

    def _start_segment(self) -> None:
        super()._start_segment()
        end = self._segment_end
        waits = end and not self._on_leg and end.time > self.current.time + TOLERANCE
        if waits and not (self._orbit or self.activity.out_of_action or self._landed):
            if math.isinf((orbit := self._orbit_from_here()).lap):
                self.fail(NO_HEADWAY)
            elif orbit.lap:
                self._count_exposure()
                self._orbit, self._orbit_counted_to = orbit, self.current.time

    def _orbit_from_here(self) -> Orbit:
        pose = {"heading": self.yaw, "orbit": self._follower.waypoint.stop.orbit}
        stop = stop_at(self.current).model_copy(update=pose)
        return Orbit.at(self._mission, self.vehicle, stop, self._wind_speed)

    def _leave_orbit(self, orbit: Orbit) -> None:
        self._count_exposure()
        self.current = self.current._replace(position=orbit.position)
        self._orbit, self.yaw, self.yaw_rate = None, orbit.heading, 0.0

    def _follow_orbit(self) -> None:
        if (orbit := self._orbit) and not self.activity.out_of_action:
            position, self.yaw = orbit.pose(self.current.time)
            self.current = self.current._replace(position=position)
            self.yaw_rate, self.climb = orbit.turn_rate, 0.0
            self.speed = orbit.turn_rate * orbit.radius

    def _move_towards(self, end: SimState, time: float) -> None:
        """Along the chord of an arc, its yaw turns evenly to the next stop's heading."""
        yaw, left, seconds = self.yaw, end.time - self.current.time, time - self.current.time
        super()._move_towards(end, time)
        heading = self._follower.waypoint.stop.heading
        if self._on_leg and heading is not None:
            turn = math.remainder(heading - yaw, math.tau)
            if abs(turn) <= WIDEST_CHORD + TOLERANCE:  # Any more is turned on the ground.
                self.yaw_rate = turn / left
                self.yaw = math.remainder(yaw + self.yaw_rate * seconds, math.tau)

    def _record_trail(self) -> None:
        if not (self._orbit and self._mission.radio):
            super()._record_trail()
            return
        since, now = self.trail[-1][0], self.current.time
        chords = math.ceil((now - since) * abs(self._orbit.turn_rate) / WIDEST_CHORD)
        times = (since + (now - since) * k / chords for k in range(1, chords + 1))
        self.trail += [(time, self._orbit.pose(time)[0]) for time in times]

    def _count_exposure(self) -> None:
        if not self._orbit:
            super()._count_exposure()
        elif (seconds := self.current.time - self._orbit_counted_to) > 0:
            self._orbit_counted_to = self.current.time
            if self._mission.threats:
                self.exposure += self._orbit.exposure(self._mission, self.vehicle, seconds)
