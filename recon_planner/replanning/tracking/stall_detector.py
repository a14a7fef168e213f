"""Whether a vehicle stands still where its route has it move."""

import math

from recon_planner.physics.geometry import Point, interpolate
from recon_planner.replanning.tracking.route_tracker import RouteTracker

_HALT_SECONDS = 1.0
_STILL = 0.1  # Of its planned speed: less is standing.
_MOST_NOISE = 0.5  # Of its full speed, however noisy its positions are.
_LEAST_RADIUS = 1e-3
_FREE = 1.5  # Radii from where it got stuck, as that position was noisy too.
_SECONDS_TO_RETRY = 30.0


class _StandingTimer:
    """Runs while the vehicle stays near the mean of its positions, through any change of route.

    One that creeps on evenly is half of its way from that mean.
    """

    def __init__(self, limit: float, speed: float) -> None:
        self._limit, self._speed = limit, speed
        self.expired = False
        self.radius = _LEAST_RADIUS
        self._centre: Point | None = None
        self._entered = self._updated = self._seconds = 0.0
        self._count = 0

    def reset(self) -> None:
        self._centre, self.expired = None, False

    def update(self, progress: RouteTracker, position: Point, now: float, noise: float) -> None:
        noise = min(noise, _MOST_NOISE * self._limit * self._speed / 2)
        self.radius = max(_STILL * self._limit * progress.leg_speed / 2, noise, _LEAST_RADIUS)
        if self._centre is None or math.dist(position, self._centre) > self.radius:
            self._centre, self._entered, self._seconds, self._count = position, now, 0.0, 1
        else:
            self._count += 1
            self._centre = interpolate(self._centre, position, 1 / self._count)
            excused = progress.may_stand_until(position, self._entered)
            self._seconds += max(now - max(self._updated, excused), 0.0)
        self._updated = now
        needed = max(self._limit, progress.may_lose_at(position) + self._limit / 4)
        self.expired = self._seconds >= needed


class StallDetector:
    """Times are mission times. With a timeout of 0, no vehicle is ever stuck."""

    def __init__(self, timeout: float, speed: float) -> None:
        self._timeout = timeout
        self._halt = _StandingTimer(_HALT_SECONDS, speed)
        self._stall = _StandingTimer(timeout, speed)
        self.stuck_at: Point | None = None
        """Until it has moved away from there."""
        self._moving_at = 0.0

    @property
    def halted(self) -> bool:
        """Whether it has been standing for a moment."""
        return self._halt.expired

    @property
    def stuck(self) -> bool:
        return self.stuck_at is not None

    def update(self, progress: RouteTracker, position: Point, now: float, noise: float) -> None:
        """Apply the position of a vehicle under way, which may be `noise` metres off."""
        self._halt.update(progress, position, now, noise)
        self._stall.update(progress, position, now, noise)
        self._moving_at = now
        if self.stuck_at and math.dist(position, self.stuck_at) > _FREE * self._stall.radius:
            self.release()
        elif self._stall.expired:
            self.declare_stuck(position)

    def declare_stuck(self, position: Point) -> None:
        if self._timeout:
            self.stuck_at = self.stuck_at or position

    def restart(self) -> None:
        """It has reached a waypoint or served a POI, so it has not just been standing."""
        self._halt.reset()
        self._stall.reset()

    def rest(self, now: float) -> None:
        """With no route it cannot show that it is free again, so after a while it may try."""
        self.restart()
        if now - self._moving_at > _SECONDS_TO_RETRY:
            self.release()

    def release(self) -> None:
        """It counts as free."""
        self.stuck_at = None
        self.restart()
