"""Whether a vehicle keeps to the times of its route: its pace, and its halts."""

from typing import NamedTuple

from recon_planner.model import Vehicle
from recon_planner.physics.geometry import Point
from recon_planner.replanning.tracking.pace_estimator import PaceEstimator
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.stall_detector import StallDetector

LATE = 1.0
"""Seconds. Less is no lateness, as messages and clocks take about that."""
_JITTERS = 7.0  # Times its mean jitter: over four standard deviations of a position.
_SMOOTHING = 0.05


class _Sighting(NamedTuple):
    progress: RouteTracker
    waypoint: int
    served: int
    time: float
    offset: float
    travelled: float | None
    """Its `seconds_travelled`, if it was moving along a leg."""


class Timekeeper:
    """Times are mission times."""

    def __init__(self, vehicle: Vehicle, stuck_timeout: float) -> None:
        self.estimator = PaceEstimator(vehicle)
        self.stall = StallDetector(stuck_timeout, vehicle.speed)
        self.late = False
        """Whether it is behind its plan by more than the noise in its positions explains."""
        self._last: _Sighting | None = None
        self._settles_at = 0.0
        """Until then its speed says nothing, as an autopilot may brake when it gets a new route."""
        self._jitter = 0.0
        """The metres by which its distance from its path changes between two statuses."""

    def update(
        self, progress: RouteTracker, position: Point, served: int, now: float, speed: float
    ) -> None:
        """Apply a position on its route. It has served so many POIs. `speed` is its full one."""
        last, k = self._last, progress.next_waypoint
        same_route = last is not None and last.progress is progress
        if last and (served != last.served or (same_route and k != last.waypoint)):
            self.stall.restart()
        if last and not same_route:
            self._settles_at = now + self.estimator.stop_seconds
        offset = progress.offset(position)
        if last and same_route:
            self._jitter += _SMOOTHING * (abs(offset - last.offset) - self._jitter)
        noise = _JITTERS * self._jitter
        self.late = progress.delay_at(now) > LATE + noise / progress.speed
        self.stall.update(progress, position, now, noise)
        if self.stall.halted:
            self.estimator.halted()
        start, end = (one.stop for one in progress.leg)
        lands = end.kind == "depot" and start.position[:2] == end.position[:2]  # Ever more slowly.
        moves = progress.is_on_a_leg(now) and not (self.stall.halted or self.stall.stuck or lands)
        travelled = progress.seconds_travelled if moves and now >= self._settles_at else None
        self._last = _Sighting(progress, k, served, now, offset, travelled)
        if not (last and same_route) or last.travelled is None or travelled is None:
            return
        if not progress.has_stayed_since(last.waypoint):
            planned = (travelled - last.travelled) * progress.speed / speed
            self.estimator.travel(planned, now - last.time, self.late, noise / speed)
