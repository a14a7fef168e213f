"""A simulated differential drive. It follows no route itself: a controller sends it velocities."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from recon_planner.execution.controller import Command, Limits, ramp
from recon_planner.execution.resume import has_action
from recon_planner.fleet_sim.vehicle import SimState, SimulatedVehicle
from recon_planner.messages import Action, VehiclePlan, VehicleState, VehicleStatus, Waypoint
from recon_planner.model import Mission, Position, Vehicle
from recon_planner.physics.diff_drive import TOP_SPEED_FACTOR, TURN_RATE, top_speed
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.routing.resources import Leg

EPSILON = 1e-6
"""Rounding error, in metres or seconds."""
# Seconds from rest to its top speed, about as for a TurtleBot3 Burger.
_ACCELERATION_TIME = 0.1
# For a figure that a motion leaves out, which must cost no time.
_INSTANT = 1e8
# So that a controller whose commands hold for ever less time cannot hang the simulator.
_MAX_EXCHANGES = 100_000


class ControllerOutput(NamedTuple):
    """A controller's answer to the drive's state."""

    command: Command
    status: VehicleStatus | None


class Controller(Protocol):
    """Whatever steers a drive."""

    arrival_radius: float
    """Metres from a waypoint within which it may take the drive to be there."""

    def exchange(self, drive: "DiffDriveVehicle") -> ControllerOutput:
        """Show it the drive as it is at `drive.time`."""


def limits_for(speed: float, waypoints: Sequence[Waypoint]) -> Limits:
    """A TurtleBot3's, scaled to this speed, and as much more agile as the shortest leg needs.

    The time that the top speed gains on a leg must pay for a half turn, a start and a stop.
    """
    legs = itertools.pairwise(waypoint.stop.position for waypoint in waypoints)
    lengths = itertools.starmap(horizontal_distance, legs)
    shortest = min((length for length in lengths if length > EPSILON), default=math.inf)
    gained = shortest / speed * (1 - 1 / TOP_SPEED_FACTOR)
    agility = max((math.pi / TURN_RATE + _ACCELERATION_TIME) / gained, 1.0)
    top = TOP_SPEED_FACTOR * speed
    limits = _exact_limits(top, agility * top / _ACCELERATION_TIME, agility * TURN_RATE)
    return limits._replace(stops_everywhere=True)


def _limits_of(vehicle: Vehicle, waypoints: Sequence[Waypoint]) -> Limits:
    if not (motion := vehicle.motion):
        return limits_for(vehicle.speed, waypoints)
    rates = motion.acceleration or _INSTANT, motion.turn_rate or _INSTANT
    return _exact_limits(top_speed(vehicle), *rates)._replace(settle_time=motion.settle_time)


def _exact_limits(speed: float, acceleration: float, turn_rate: float) -> Limits:
    """For a controller that suffers no delay."""
    return Limits(speed, acceleration, turn_rate, EPSILON, heading_tolerance=0.0, response=1e-12)


class DiffDriveVehicle(SimulatedVehicle):
    """The ground under it rises evenly to the height of the waypoint that it is heading for."""

    def __init__(
        self, mission: Mission, vehicle: Vehicle, start: Position | None, controller: Controller
    ) -> None:
        super().__init__(mission, vehicle, start)
        self.controller = controller
        self._limits = _limits_of(vehicle, ())
        self._headings = {depot.id: depot.heading for depot in mission.depots}
        self.yaw = self._headings[vehicle.start[0]] or 0.0
        self.time = 0.0
        self._command = Command()
        self._goal: Waypoint | None = None
        self._arrival: tuple[Waypoint, float] | None = None
        """The waypoint that it stands at, and since when."""

    @property
    def limits(self) -> Limits:
        """One that is slow has no speed left to catch up with."""
        slow = max(self._pace * self.vehicle.speed, EPSILON)
        return self._limits._replace(speed=slow) if self._pace < 1 else self._limits

    def set_pace(self, share: float) -> None:
        super().set_pace(share)
        self._command = self._command._replace(valid_for=0.0)

    def take(self, vehicle_plan: VehiclePlan, time: float) -> None:
        """Note the plan that its controller is about to follow."""
        unmoved = self.activity == VehicleState.IDLE and not self.current.distance
        if self._accept(vehicle_plan, time):
            self._goal, self._command = None, self._command._replace(valid_for=0.0)
            if vehicle_plan.waypoints:
                self.activity = VehicleState.UNDER_WAY
                self._limits = _limits_of(self.vehicle, vehicle_plan.waypoints)
                if unmoved:
                    self._face_as_planned(vehicle_plan)

    def advance(self, time: float) -> None:
        """Move on to this mission time, with one exchange each time that a command expires."""
        for _ in range(_MAX_EXCHANGES):
            if self._command.valid_for >= time - self.time:
                break
            self._run(self._command.valid_for)
        self._run(max(time - self.time, 0.0))
        self.time = time

    def _face_as_planned(self, vehicle_plan: VehiclePlan) -> None:
        """On its depot's heading. Without one, a motion is timed as if it faced its first leg."""
        if (heading := self._headings.get(vehicle_plan.waypoints[0].stop.id or "")) is not None:
            self.yaw = heading
        elif self.vehicle.motion:
            self.yaw = vehicle_plan.headings()[0]

    def _run(self, seconds: float) -> None:
        self.time += seconds
        if not self.activity.out_of_action:
            self._move(seconds)
        self._check_arrival()
        self._command, status = self.controller.exchange(self)
        if self.activity.out_of_action:
            self._command = Command()
        elif status and (status.revision or 0) >= self.revision:
            self._copy_progress(status)

    def _move(self, seconds: float) -> None:
        limits, before, (linear, angular, _) = self.limits, self.speed, self._command
        wanted = ramp(0.0, linear, limits.speed)
        ramp_time = min(abs(wanted - before) / limits.acceleration, seconds)
        self.speed = ramp(before, wanted, limits.acceleration * seconds * (1 + 1e-9))
        metres = ramp_time * (before + self.speed) / 2 + (seconds - ramp_time) * self.speed
        self.yaw_rate = ramp(0.0, angular, limits.turn_rate)
        half = self.yaw_rate * seconds / 2
        chord, heading = metres * (math.sin(half) / half if half else 1.0), self.yaw + half
        self.yaw = math.remainder(self.yaw + 2 * half, math.tau)

        x, y, z = self.current.position
        there = (x + chord * math.cos(heading), y + chord * math.sin(heading), z)
        there = self._on_the_ground(there, abs(chord))
        length = math.hypot(metres, there[2] - z)
        self.climb = (there[2] - z) / metres * self.speed if metres else 0.0
        if length or self.activity == VehicleState.UNDER_WAY:
            # Its commands set its time, not the speed that plans count on.
            leg = self._step(there, length, seconds)._replace(seconds=self.time - self.current.time)
            self._move_to(self.current.after(leg)._replace(position=there))

    def _step(self, there: Position, length: float, seconds: float) -> Leg:
        """With a motion it burns by the second from one waypoint to the next, as plans count."""
        if not self.vehicle.motion:
            return self._leg_to(there, length)
        on_a_leg = length or self.yaw_rate or (self.current.waypoint and not self._arrival)
        rate = self.vehicle.speed * self._pace * self._burn_factor
        fuel = rate * seconds if on_a_leg else 0.0
        return Leg(seconds, fuel, length)

    def _on_the_ground(self, point: Position, moved: float) -> Position:
        if self._goal is None:
            return point
        goal = self._goal.stop.position
        remaining = horizontal_distance(point, goal)
        if remaining <= EPSILON and not self.speed:
            return goal
        share = moved / (moved + remaining) if moved else 0.0
        return (point[0], point[1], point[2] + share * (goal[2] - point[2]))

    def _move_to(self, end: SimState) -> None:
        # A battery's reading, from which a route may have been planned, has single precision.
        if end.tank < -100 * EPSILON - 1e-7 * self._capacity:
            self.current = self.current.until_dry(end)
            self.fail(self.current.failure)
            return
        self.current = end
        self._record_trail()
        # Exposure may be sampled by the leg, so a straight one is counted whole.
        if self.yaw_rate or not self.speed:
            self._count_exposure()

    def _check_arrival(self) -> None:
        """Apply losses, breakdowns and refuelling, if it is at its goal."""
        goal, radius = self._goal, self.controller.arrival_radius
        if goal is None or self.activity != VehicleState.UNDER_WAY:
            return
        if horizontal_distance(self.current.position, goal.stop.position) > radius:
            return
        if self._arrival is None:
            self._arrival = (goal, self.time)
            self._arrive(goal)
        served = self.time - self._arrival[1] >= goal.duration - EPSILON
        if goal.action == Action.REFUEL and served and self.current.tank < self._capacity:
            self._refuel()
            self._command = self._command._replace(valid_for=0.0)

    def _copy_progress(self, status: VehicleStatus) -> None:
        known = self.vehicle_plan if (status.revision or 0) == self.revision else None
        waypoints, index = known.waypoints if known else (), status.waypoint or 0
        previous, self._goal = self._goal, waypoints[index] if index < len(waypoints) else None
        done, missed = status.pois_done, status.pois_missed
        self.current = self.current._replace(waypoint=index, done=done, missed=missed)
        # A new revision may continue the action that is running.
        same = not previous and self._arrival and has_action(waypoints, index, self._arrival[0])
        if self._goal is not previous and not same:
            self._leave_waypoint()
        if status.state == VehicleState.FAILED:
            self.fail("its vehicle node gave up")
        self._check_arrival()
        if status.state == VehicleState.IDLE and self.activity == VehicleState.UNDER_WAY:
            self._leave_waypoint()
        if status.state and not (status.state.out_of_action or self.activity.out_of_action):
            self.activity = status.state

    def _leave_waypoint(self) -> None:
        if self._arrival:
            self._depart(self._arrival[0])
        self._arrival = None
