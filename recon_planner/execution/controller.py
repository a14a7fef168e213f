"""The `cmd_vel` driver: turn on the spot, then go straight, so as to keep to the checked path."""

import math
from collections.abc import Callable
from typing import NamedTuple

from recon_planner.execution.driver import Feedback, Goal, GoalState, PoseEstimate
from recon_planner.physics.geometry import horizontal_distance

# Once it moves, the heading error may be this many times larger before it stops to turn.
_MOVING_HEADING_FACTOR = 5
# The final approach takes about this many response times, so it aims to arrive that much early.
_APPROACH_RESPONSES = 4
# A long pause between calls must not allow a jump to full speed.
_MAX_RAMP_PERIOD = 0.2


class Limits(NamedTuple):
    """What the robot can do, and how exactly it is steered. Metres, radians and seconds."""

    speed: float
    acceleration: float
    turn_rate: float
    tolerance: float
    """It has arrived within this distance."""
    heading_tolerance: float = 0.1
    """It starts to move within this angle, and corrects the rest on the way."""
    response: float = 0.4
    """The time constant for closing a small error. A shorter one oscillates on a real robot."""


class Command(NamedTuple):
    """Velocities to reach, and the seconds for which they stay right."""

    linear: float = 0.0
    angular: float = 0.0
    valid_for: float = math.inf


def ramp(speed: float, wanted: float, limit: float) -> float:
    """A speed moved towards the wanted one by no more than `limit`."""
    return wanted if abs(wanted - speed) <= limit else speed + math.copysign(limit, wanted - speed)


def steer(pose: PoseEstimate, goal: Goal, now: float, limits: Limits) -> Command:
    """The command that stops the robot at the goal when it is due, or as soon as it can."""
    speed, accel = pose.speed, limits.acceleration
    distance = horizontal_distance(pose.position, goal.position)
    east, north = (goal.position[k] - pose.position[k] for k in range(2))
    error = math.remainder(math.atan2(north, east) - pose.yaw, math.tau)
    if distance <= limits.tolerance or distance - speed**2 / (2 * accel) <= limits.tolerance / 10:
        return Command(valid_for=speed / accel)
    negligible = limits.tolerance / (2 * distance)
    allowed = max(limits.heading_tolerance, negligible)
    turn_time = max(limits.response, abs(error) / limits.turn_rate)
    if speed and abs(error) > min(_MOVING_HEADING_FACTOR * allowed, 1.0):
        return Command(valid_for=speed / accel)
    if not speed and abs(error) > allowed:
        return Command(0.0, error / turn_time, turn_time)
    seconds = goal.due - now - _APPROACH_RESPONSES * limits.response
    on_time = _cruise_speed(distance, speed, seconds, accel)
    cruise = min(on_time, limits.speed, distance / limits.response)
    ramp_time = abs(cruise - speed) / accel
    cruise_distance = distance - ramp_time * (cruise + speed) / 2 - cruise**2 / (2 * accel)
    until_braking = ramp_time + cruise_distance / cruise
    if abs(error) > negligible:
        return Command(cruise, error / turn_time, min(until_braking, turn_time))
    return Command(cruise, 0.0, until_braking)


def _cruise_speed(distance: float, speed: float, seconds: float, accel: float) -> float:
    """The top of the trapezoidal profile that covers the distance in this time and ends at rest."""
    spare, coasting = distance - speed**2 / (2 * accel), seconds - speed / accel
    if coasting > 0 and spare <= speed * coasting:
        return spare / coasting
    # The lesser root of v² − b v + c. Without one it is late, and peaks where it must brake.
    b, c = accel * seconds + speed, speed**2 / 2 + accel * distance
    return 2 * c / (b + math.sqrt(b * b - 4 * c)) if b > 0 and b * b > 4 * c else math.sqrt(c)


class RotateThenDrive:
    """A `Driver` that sends velocities. It sees no obstacles."""

    def __init__(self, send: Callable[[float, float], None], limits: Limits, ramps: bool) -> None:
        """Without `ramps`, the drive limits its own acceleration and publishes its exact speed."""
        self.limits = limits
        self._send, self._ramps = send, ramps
        self._speed = 0.0
        self._last_call: float | None = None

    def drive(self, goal: Goal, pose: PoseEstimate | None, now: float) -> Feedback:
        """Send one command, unless the robot has arrived."""
        if pose is None:
            self.halt()
            return Feedback(GoalState.MOVING)
        limits, speed = self.limits, self._speed if self._ramps else pose.speed
        if not speed and horizontal_distance(pose.position, goal.position) <= limits.tolerance:
            return Feedback(GoalState.ARRIVED)
        if self._ramps:
            elapsed = 0.0 if self._last_call is None else now - self._last_call
            period = min(max(elapsed, 0.0), _MAX_RAMP_PERIOD)
            # It steers from where it will be at the next call, or it would brake a call too late.
            (x, y, z), metres = pose.position, speed * period
            ahead = (x + metres * math.cos(pose.yaw), y + metres * math.sin(pose.yaw), z)
            command = steer(PoseEstimate(ahead, pose.yaw, speed), goal, now, limits)
            self._speed = ramp(speed, command.linear, limits.acceleration * period)
        else:
            command = steer(pose, goal, now, limits)
            self._speed = command.linear
        self._last_call = now
        self._send(self._speed, command.angular)
        return Feedback(GoalState.MOVING, command.valid_for)

    def halt(self) -> None:
        """Send a zero."""
        self._speed, self._last_call = 0.0, None
        self._send(0.0, 0.0)
