"""The `cmd_vel` driver: turn on the spot, then go straight, so as to keep to the checked path."""

import math
from collections.abc import Callable
from typing import NamedTuple

from recon_planner.execution.driver import Feedback, Goal, GoalState, PoseEstimate
from recon_planner.execution.speed_profile import cruise_speed, safe_speed, seconds_to_cover
from recon_planner.model import Position
from recon_planner.physics.geometry import horizontal_distance

# Once it moves, the heading error may be this many times larger before it stops to turn.
_MOVING_HEADING_FACTOR = 5
# A long pause between calls must not allow a jump to full speed.
_MAX_RAMP_PERIOD = 0.2
_TIME_TOLERANCE = 1e-9


class Limits(NamedTuple):
    """What the robot can do, and how exactly it is steered. Metres, radians and seconds."""

    speed: float
    acceleration: float
    turn_rate: float
    tolerance: float
    """It has arrived within this distance."""
    heading_tolerance: float = 0.1
    """It starts to move within this angle, and corrects the rest on the way."""
    response: float = 0.25
    """The time constant for closing a small error, and the delay that its braking allows for."""
    settle_time: float = 0.0
    """Seconds that a simulated drive stands before each run, for what a real one loses to delay."""
    stops_everywhere: bool = False
    """Whether it stops even at a waypoint on a straight line."""


class Command(NamedTuple):
    """Velocities to reach, and the seconds for which they stay right."""

    linear: float = 0.0
    angular: float = 0.0
    valid_for: float = math.inf


def ramp(speed: float, wanted: float, limit: float) -> float:
    """A speed moved towards the wanted one by no more than `limit`."""
    return wanted if abs(wanted - speed) <= limit else speed + math.copysign(limit, wanted - speed)


def steer(pose: PoseEstimate, goal: Goal, now: float, limits: Limits) -> Command:
    """The command that stops the robot at the end of its run when due, or as soon as it can."""
    speed, accel = pose.speed, limits.acceleration
    # A robot that is off the line makes for the waypoint, as only the line has been checked.
    end = goal.run_end.position if goal.run_end else goal.position
    near = horizontal_distance(pose.position, goal.position)
    distance = near + horizontal_distance(goal.position, end)
    if distance <= limits.tolerance or distance - speed**2 / (2 * accel) <= limits.tolerance / 10:
        return Command(valid_for=speed / accel)
    error = _heading_error(pose, goal.position)
    negligible = limits.tolerance / (2 * max(near, limits.tolerance))
    allowed = max(limits.heading_tolerance, negligible)
    turn_time = max(limits.response, abs(error) / limits.turn_rate)
    if speed and abs(error) > min(_MOVING_HEADING_FACTOR * allowed, 1.0):
        return Command(valid_for=speed / accel)
    if not speed and abs(error) > allowed:
        return Command(0.0, error / turn_time, turn_time)
    on_time = _speed_on_time(goal, near, distance, speed, now, limits)
    cruise = min(on_time, limits.speed, _top_speed(distance, speed, limits))
    valid_for = seconds_to_cover(distance - cruise**2 / (2 * accel), speed, cruise, accel)
    if goal.run_end:
        valid_for = min(valid_for, seconds_to_cover(near, speed, cruise, accel))
    if abs(error) > negligible:
        return Command(cruise, error / turn_time, min(valid_for, turn_time))
    return Command(cruise, 0.0, valid_for)


def _heading_error(pose: PoseEstimate, target: Position) -> float:
    east, north = (target[k] - pose.position[k] for k in range(2))
    return math.remainder(math.atan2(north, east) - pose.yaw, math.tau)


def _top_speed(distance: float, speed: float, limits: Limits) -> float:
    """The most that it can reach and still stop, or stop from after a delay of `response`."""
    peak = math.sqrt(speed**2 / 2 + limits.acceleration * distance)
    return min(peak, safe_speed(distance, limits.acceleration, limits.response))


def _speed_on_time(
    goal: Goal, near: float, distance: float, speed: float, now: float, limits: Limits
) -> float:
    """`near` is the way to the goal, and `distance` that to the end of the run."""
    # Keeping room for a delay, it slows by a factor of e in each `response`, down to `tolerance`.
    approach = limits.response * math.log(max(speed * limits.response / limits.tolerance, 1.0))
    seconds = goal.due - now
    if not goal.run_end:
        return cruise_speed(distance, speed, seconds - approach, limits.acceleration)
    whole = seconds + goal.run_end.seconds - approach
    cruise = cruise_speed(distance, speed, whole, limits.acceleration)
    # A plan spreads a stop's lost time over the run. Beyond that, it means a change of speed.
    spread = limits.speed / limits.acceleration + limits.settle_time + limits.response
    slowest = near / (seconds + spread) if seconds > -spread else 0.0
    fastest = near / (seconds - spread) if seconds > spread else math.inf
    return min(max(cruise, slowest), fastest)


def _has_passed(pose: PoseEstimate, goal: Goal, tolerance: float) -> bool:
    """Whether it is at a goal on a straight run, or so far along that it would have to go back."""
    if not goal.run_end:
        return False
    here, end = pose.position, goal.run_end.position
    near, rest = horizontal_distance(here, goal.position), horizontal_distance(goal.position, end)
    return near <= tolerance or near + horizontal_distance(here, end) <= rest + tolerance / 10


class RotateThenDrive:
    """A `Driver` that sends velocities. It sees no obstacles."""

    def __init__(self, send: Callable[[float, float], None], limits: Limits, ramps: bool) -> None:
        """Without `ramps`, the drive limits its own acceleration and publishes its exact speed."""
        self.limits = limits
        self._send, self._ramps = send, ramps
        self._speed = 0.0
        self._last_call: float | None = None
        self._settled: float | None = None
        """When it may move. `None` from an arrival until it is given a goal elsewhere."""

    def drive(self, goal: Goal, pose: PoseEstimate | None, now: float) -> Feedback:
        """Send one command, unless the robot has arrived."""
        if pose is None:
            self.halt()
            return Feedback(GoalState.MOVING)
        limits, period = self.limits, self._period(now)
        if limits.stops_everywhere:
            goal = goal._replace(run_end=None)
        if self._ramps:
            # It steers from where it will be at the next call, or it would brake a call too late.
            (x, y, z), metres = pose.position, self._speed * period
            ahead = (x + metres * math.cos(pose.yaw), y + metres * math.sin(pose.yaw), z)
            pose = PoseEstimate(ahead, pose.yaw, self._speed)
        if _has_passed(pose, goal, limits.tolerance):
            return Feedback(GoalState.PASSED)
        if not pose.speed and horizontal_distance(pose.position, goal.position) <= limits.tolerance:
            self._settled = None
            return Feedback(GoalState.ARRIVED)
        command = self._settle(now) or steer(pose, goal, now, limits)
        change = limits.acceleration * period if self._ramps else math.inf
        self._speed, self._last_call = ramp(self._speed, command.linear, change), now
        self._send(self._speed, command.angular)
        return Feedback(GoalState.MOVING, command.valid_for)

    def halt(self) -> None:
        """Send a zero."""
        self._speed, self._last_call = 0.0, None
        self._send(0.0, 0.0)

    def _period(self, now: float) -> float:
        elapsed = 0.0 if self._last_call is None else now - self._last_call
        return min(max(elapsed, 0.0), _MAX_RAMP_PERIOD)

    def _settle(self, now: float) -> Command | None:
        if self._settled is None:
            self._settled = now + self.limits.settle_time
        left = min(self._settled - now, self.limits.settle_time)
        return Command(valid_for=left) if left > _TIME_TOLERANCE else None
