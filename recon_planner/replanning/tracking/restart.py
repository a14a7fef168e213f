"""Tells this planner's revisions from those of an earlier one that left no state file.

Both count from 1. So a vehicle that first publishes after a plan is out may name that plan's
revision, and mean another route.
"""

from collections.abc import Iterable

from recon_planner.messages import VehicleState, VehicleStatus
from recon_planner.physics.geometry import Point
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker


class RestartDetector:
    """Looks at each vehicle's first status, and at the route that it was then taken to follow."""

    def __init__(self, vehicles: Iterable[str]) -> None:
        self.detected = False
        """Whether some vehicle has shown that the mission began under an earlier planner."""
        self._no_status = set(vehicles)
        self._ambiguous: dict[str, int] = {}
        """By vehicle: the revision in a first status that came after a plan."""

    def needs_new_revision(self, status: VehicleStatus, tracker: VehicleTracker) -> bool:
        """Whether the vehicle may be ignoring the route that it was sent. It says so once."""
        name = status.id
        if name in self._no_status:
            self._no_status.remove(name)
            earlier = _has_earlier_progress(status, tracker)
            self.detected |= earlier
            if not (status.revision and tracker.published):
                return earlier and tracker.published is not None
            self._ambiguous[name] = status.revision
        if name not in self._ambiguous:
            return False
        same = status.revision in (None, self._ambiguous[name])
        if same and tracker.progress:
            on_it = _is_on(tracker.progress, tracker.position, tracker.done, tracker.radius)
            self.detected |= not on_it
        if self.detected or not same:
            del self._ambiguous[name]
        return same and self.detected


def fits_its_route(status: VehicleStatus, tracker: VehicleTracker) -> bool:
    """Whether the pose and the POIs in a status are those of the route that it names."""
    revision = status.revision or (tracker.published and tracker.published.revision)
    known = filter(None, (tracker.following, *tracker.open_plans))
    vehicle_plan = next((one for one in known if one.revision == revision), None)
    if vehicle_plan is None:
        return False
    progress = RouteTracker(vehicle_plan, tracker.vehicle, tracker.radius)
    passed = set(status.pois_done)
    progress.locate(status.waypoint, status.position, passed.union(status.pois_missed), 0.0)
    return _is_on(progress, status.position, passed, tracker.radius)


def _has_earlier_progress(status: VehicleStatus, tracker: VehicleTracker) -> bool:
    """A vehicle that takes one of our routes says so before it has any other progress."""
    if status.pois_done or status.pois_missed:
        return True
    if not status.revision:
        return False
    if tracker.published is None or status.revision > tracker.published.revision:
        return True
    offered = any(vehicle_plan.revision == status.revision for vehicle_plan in tracker.open_plans)
    return offered and (status.state == VehicleState.IDLE or not fits_its_route(status, tracker))


def _is_on(
    progress: RouteTracker, position: Point | None, done: Iterable[str], radius: float
) -> bool:
    near = position is None or progress.offset(position) <= radius
    return near and progress.pois.issuperset(done)
