"""Tells this planner's revisions from those of an earlier one that left no state file.

Both count from 1. So a vehicle that is first heard after a plan is out may name that plan's
revision, and mean another route.
"""

from collections.abc import Iterable

from recon_planner.messages.vehicle_status import VehicleState, VehicleStatus
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker


class RestartDetector:
    """Looks at each vehicle's first status, and at the route that it was then taken to follow."""

    def __init__(self, vehicles: Iterable[str]) -> None:
        self.detected = False
        """Whether some vehicle has shown that the mission began under an earlier planner."""
        self._unheard = set(vehicles)
        self._ambiguous: dict[str, int] = {}
        """By vehicle: the revision in a first status that came after a plan."""

    def restored(self) -> None:
        """A state file has said what the earlier revisions were."""
        self._unheard.clear()

    def needs_new_revision(self, report: VehicleStatus, tracker: VehicleTracker) -> bool:
        """Whether the vehicle may be ignoring the route that it was sent. It says so once."""
        name = report.id
        if name in self._unheard:
            self._unheard.remove(name)
            earlier = _has_a_past(report, tracker)
            self.detected |= earlier
            if not (report.revision and tracker.published):
                return earlier and tracker.published is not None
            self._ambiguous[name] = report.revision
        if name not in self._ambiguous:
            return False
        same = report.revision in (None, self._ambiguous[name])
        if same and tracker.course:
            self.detected |= not _is_on(tracker.course, tracker)
        if self.detected or not same:
            del self._ambiguous[name]
        return same and self.detected


def fits_its_route(report: VehicleStatus, tracker: VehicleTracker) -> bool:
    """Whether the pose and the POIs in a status are those of the route that it names."""
    revision = report.revision or (tracker.published and tracker.published.revision)
    known = filter(None, (tracker.following, *tracker.open_orders))
    order = next((one for one in known if one.revision == revision), None)
    if order is None:
        return False
    course, passed = RouteTracker(order, tracker.vehicle, tracker.radius), set(report.pois_done)
    course.locate(report.waypoint, report.position, passed.union(report.pois_missed), 0.0)
    near = (
        report.position is None
        or horizontal_distance(report.position, course.point) <= tracker.radius
    )
    return near and course.pois >= passed


def _has_a_past(report: VehicleStatus, tracker: VehicleTracker) -> bool:
    """A vehicle that takes one of our routes says so before it has anything else to tell."""
    if report.pois_done or report.pois_missed:
        return True
    if not report.revision:
        return False
    if tracker.published is None or report.revision > tracker.published.revision:
        return True
    offered = any(order.revision == report.revision for order in tracker.open_orders)
    return offered and (report.state == VehicleState.IDLE or not fits_its_route(report, tracker))


def _is_on(course: RouteTracker, tracker: VehicleTracker) -> bool:
    """By its last status."""
    near = (
        tracker.position is None
        or horizontal_distance(tracker.position, course.point) <= tracker.radius
    )
    return near and course.pois.issuperset(tracker.done)
