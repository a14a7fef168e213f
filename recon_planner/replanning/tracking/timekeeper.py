"""Whether a vehicle keeps to the times of its route: its pace, and its halts."""

from typing import NamedTuple

from recon_planner.model import Vehicle
from recon_planner.physics.geometry import Point
from recon_planner.replanning.tracking.pace_estimator import PaceEstimator
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.stall_detector import StallDetector


class _Sighting(NamedTuple):
    progress: RouteTracker
    waypoint: int
    served: int
    time: float
    travelled: float | None
    """Its `seconds_travelled`, if it was moving along a leg."""


class Timekeeper:
    """Times are mission times."""

    def __init__(self, vehicle: Vehicle, stuck_timeout: float) -> None:
        self.estimator, self.stall = PaceEstimator(vehicle), StallDetector(stuck_timeout)
        self._last: _Sighting | None = None

    def update(
        self, progress: RouteTracker, position: Point, served: int, now: float, speed: float
    ) -> None:
        """Apply a position on its route. It has served so many POIs. `speed` is its full one."""
        last, k = self._last, progress.next_waypoint
        same_route = last is not None and last.progress is progress
        if last and (served != last.served or (same_route and k != last.waypoint)):
            self.stall.restart()
        self.stall.update(progress, position, now)
        if self.stall.halted:
            self.estimator.halted()
        moves = progress.is_on_a_leg(now) and not (self.stall.halted or self.stall.stuck)
        travelled = progress.seconds_travelled if moves else None
        self._last = _Sighting(progress, k, served, now, travelled)
        if not (last and same_route) or last.travelled is None or travelled is None:
            return
        if not progress.has_stayed_since(last.waypoint):
            planned = (travelled - last.travelled) * progress.speed / speed
            self.estimator.travel(planned, now - last.time, progress.delay_at(now))
