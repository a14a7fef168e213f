"""The `cmd_vel` driver: turn on the spot, then go straight, so as to keep to the checked path."""

import math
from collections.abc import Callable
from typing import NamedTuple

from recon_planner.execution.driver import Outcome, PoseEstimate, Progress, Target
from recon_planner.physics.geometry import horizontal_distance

# Once it moves, the heading may be this many times further off before it stops to turn.
_SWERVE = 5
# Closing the last of the way takes about this many response times, so it aims that much early.
_CREEP = 4
# A gap in the calls is no leave to jump to full speed.
_LONGEST_RAMP_STEP = 0.2


class Limits(NamedTuple):
    """What the robot can do, and how exactly it is steered. Metres, radians and seconds."""

    speed: float
    acceleration: float
    turn_rate: float
    tolerance: float
    """It has arrived within this distance."""
    heading_tolerance: float = 0.1
    """It sets off within this angle, and corrects the rest on the way."""
    response: float = 0.4
    """The time in which it sets out to close a small error. Shorter would ring on a real robot."""


class Command(NamedTuple):
    """Velocities to reach, and the seconds for which they stay right."""

    linear: float = 0.0
    angular: float = 0.0
    lasts: float = math.inf


def ramp(speed: float, wanted: float, most: float) -> float:
    """A speed moved towards the wanted one by no more than `most`."""
    return wanted if abs(wanted - speed) <= most else speed + math.copysign(most, wanted - speed)


def steer(fix: PoseEstimate, target: Target, now: float, limits: Limits) -> Command:
    """The command that stops the robot at the target when it is due, or as soon as it can."""
    gap, speed, push = (
        horizontal_distance(fix.position, target.position),
        fix.speed,
        limits.acceleration,
    )
    east, north = (target.position[k] - fix.position[k] for k in range(2))
    error = math.remainder(math.atan2(north, east) - fix.yaw, math.tau)
    if gap <= limits.tolerance or gap - speed**2 / (2 * push) <= limits.tolerance / 10:
        return Command(lasts=speed / push)
    harmless = limits.tolerance / (2 * gap)
    allowed = max(limits.heading_tolerance, harmless)
    turning = max(limits.response, abs(error) / limits.turn_rate)
    if speed and abs(error) > min(_SWERVE * allowed, 1.0):
        return Command(lasts=speed / push)
    if not speed and abs(error) > allowed:
        return Command(0.0, error / turning, turning)
    seconds = target.due - now - _CREEP * limits.response
    cruise = min(_pace(gap, speed, seconds, push), limits.speed, gap / limits.response)
    change = abs(cruise - speed) / push
    lasts = change + (gap - change * (cruise + speed) / 2 - cruise**2 / (2 * push)) / cruise
    if abs(error) > harmless:
        return Command(cruise, error / turning, min(lasts, turning))
    return Command(cruise, 0.0, lasts)


def _pace(gap: float, speed: float, seconds: float, push: float) -> float:
    """The flat top of the speed profile that covers the gap in this time and ends at rest."""
    spare, coasting = gap - speed**2 / (2 * push), seconds - speed / push
    if coasting > 0 and spare <= speed * coasting:
        return spare / coasting
    # The lesser root of v² − b v + c. Without one it is late, and peaks where it must brake.
    b, c = push * seconds + speed, speed**2 / 2 + push * gap
    return 2 * c / (b + math.sqrt(b * b - 4 * c)) if b > 0 and b * b > 4 * c else math.sqrt(c)


class RotateThenDrive:
    """A `Driver` that sends velocities. It sees no obstacles."""

    def __init__(self, send: Callable[[float, float], None], limits: Limits, ramps: bool) -> None:
        """Without `ramps`, the drive limits its own acceleration and reports its speed exactly."""
        self.limits = limits
        self._send, self._ramps = send, ramps
        self._speed = 0.0
        self._last_call: float | None = None

    def drive(self, target: Target, fix: PoseEstimate | None, now: float) -> Progress:
        """Send one command, unless the robot has arrived."""
        if fix is None:
            self.halt()
            return Progress(Outcome.MOVING)
        speed = self._speed if self._ramps else fix.speed
        if (
            not speed
            and horizontal_distance(fix.position, target.position) <= self.limits.tolerance
        ):
            return Progress(Outcome.ARRIVED)
        if self._ramps:
            elapsed = 0.0 if self._last_call is None else now - self._last_call
            period = min(max(elapsed, 0.0), _LONGEST_RAMP_STEP)
            # It steers from where it will be at the next call, or it would brake a call too late.
            (x, y, z), run = fix.position, speed * period
            ahead = (x + run * math.cos(fix.yaw), y + run * math.sin(fix.yaw), z)
            wanted, angular, lasts = steer(
                PoseEstimate(ahead, fix.yaw, speed), target, now, self.limits
            )
            linear = self._speed = ramp(speed, wanted, self.limits.acceleration * period)
        else:
            linear, angular, lasts = steer(fix, target, now, self.limits)
        self._last_call = now
        self._send(linear, angular)
        return Progress(Outcome.MOVING, lasts)

    def halt(self) -> None:
        """Send a zero."""
        self._speed, self._last_call = 0.0, None
        self._send(0.0, 0.0)
