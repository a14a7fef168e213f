"""From a tracker to the `VehicleSnapshot` that a round plans with."""

from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.model import Mission, Vehicle
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.replanning.tracking.snapshot import Role, VehicleSnapshot
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker


def take_snapshot(
    tracker: VehicleTracker, mission: Mission, now: float, ready: float, diverts: bool
) -> VehicleSnapshot:
    """The vehicle at `now`, for new routes that begin at `ready`. Both are mission times."""
    role, remark = _role(tracker, ready, diverts)
    course, position, on_path, seconds = tracker.course, tracker.position, tracker.stopped_on, 0.0
    order = tracker.following
    if role == Role.PARKED and tracker.published in tracker.open_orders:
        order = tracker.published
    if course and position and role == Role.AFIELD:
        # Its report is a moment old, which would make it look late.
        share = course.reckoned(tracker.seen, now)
        a, b = (stop.position for stop in course.order.route.stops[course.k - 1 : course.k + 1])
        on_path = [course.point[i] + share * (b[i] - a[i]) for i in range(3)]
        position = [*(position[i] + share * (b[i] - a[i]) for i in range(2)), on_path[2]]
        seconds = course.seconds_for(share)
    elif on_path and not (position and horizontal_distance(position, on_path) <= tracker.radius):
        on_path = None
    done = dict(tracker.done)
    if course and not tracker.lost and (line := course.order.waypoints[course.k].line):
        done.setdefault(line, now)  # It is reported only at the end of the strip.
    held = frozenset(done.keys() - tracker.sent if mission.objective == "intel" else ())
    gone = held if tracker.lost else frozenset()
    return VehicleSnapshot(
        vehicle=_limits_left(tracker, role, seconds),
        role=role,
        remark=remark,
        order=order,
        k=course.k if course else 0,
        since=course.since if course else None,
        position=position,
        on_path=on_path,
        drain=tracker.gauge.drain,
        done={name: time for name, time in done.items() if name not in gone},
        held=held - gone,
        missed=frozenset(tracker.missed - tracker.done.keys()),
        exposure=tracker.taken(mission),
        ahead=course.ahead() if course else (),
        confirmed=order is None or order is not tracker.doubted,
        trusted=tracker.contact.trusted,
        turned_up=bool(tracker.home) or role == Role.AFIELD,
        depots_used=frozenset(tracker.depots_used),
    )


def _role(tracker: VehicleTracker, ready: float, diverts: bool) -> tuple[Role, str | None]:
    name, course = f"'{tracker.vehicle.id}'", tracker.course
    if tracker.activity in (VehicleState.FAILED, VehicleState.ABSENT):
        return Role.OUT, f"{name} is reported {tracker.activity.name.lower()}, and gets no route."
    if tracker.contact.silent:
        return Role.OUT, f"{name} has gone silent, so its POIs are left to the others."
    if tracker.activity == VehicleState.UNDER_WAY:
        if tracker.position and tracker.contact.divertible:
            return Role.PARKED if course and course.waits_at_start(ready) else Role.AFIELD, None
        if course:
            return Role.KEEPS, f"{name} is under way, and keeps its route."
        return Role.OUT, f"{name} is under way on no route that the planner knows, and gets none."
    if tracker.starts:
        longest = tracker.vehicle.max_duration
        return Role.OUT if longest is not None and longest < ready else Role.PARKED, None
    if tracker.position and diverts:
        return Role.AFIELD, None
    return Role.OUT, f"{name} stands at no depot, and gets no route; see depot_radius."


def _limits_left(tracker: VehicleTracker, role: Role, seconds_unseen: float) -> Vehicle:
    vehicle, course = tracker.vehicle, tracker.course
    starts = (course.order.route.stops[0].id,) if course else tracker.starts
    unseen = vehicle.speed * seconds_unseen
    left: dict[str, object] = {"start": starts} if role == Role.PARKED else {}
    if vehicle.range:
        burnt = unseen * tracker.gauge.drain / vehicle.range
        left["start_fuel"] = max(tracker.gauge.level - burnt, 0.0)
    elsewhere = role != Role.PARKED or not set(starts) <= set(vehicle.start)
    if vehicle.end is None and (tracker.home or elsewhere):
        left["end"] = tracker.home or vehicle.start
    if vehicle.max_distance is not None:
        left["max_distance"] = max(vehicle.max_distance - tracker.travelled - unseen, 0.0)
    if tracker.availability is not None or tracker.home or role == Role.AFIELD:
        left["availability"] = tracker.availability or 1.0
    return vehicle.replace(**left)
