"""Which vehicle is sent what, once a cycle is solved."""

from collections.abc import Callable, Mapping

from recon_planner.messages import VehiclePlan
from recon_planner.model import Vehicle
from recon_planner.replanning.cycle.replan_cycle import ReplanCycle
from recon_planner.replanning.tracking.snapshot import Role
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

Trackers = Mapping[str, VehicleTracker]


def vehicle_plans(
    cycle: ReplanCycle,
    trackers: Trackers,
    stamp: tuple[int, float, float],
    marked: Callable[[Vehicle, VehiclePlan], VehiclePlan],
) -> dict[str, VehiclePlan]:
    """For every vehicle. One that keeps its route has the very plan that it had.

    New ones get the `stamp`: the revision, when it is issued, and the mission's start.
    """
    plans = {}
    for name, tracker in trackers.items():
        vehicle_plan, snapshot = cycle.kept_plan(name), cycle.snapshots[name]
        if vehicle_plan is None or tracker.lost:
            route, waypoints = cycle.route_of(name, _passed(cycle, name, tracker))
            made_for = snapshot.vehicle.speed, snapshot.command
            vehicle_plan = marked(tracker.vehicle, VehiclePlan(route, waypoints, *stamp, *made_for))
        plans[name] = vehicle_plan
    return plans


def is_sent(cycle: ReplanCycle, tracker: VehicleTracker, vehicle_plan: VehiclePlan) -> bool:
    """Whether this is to go out on its topic."""
    return vehicle_plan is not tracker.published and not (
        _goes_on(cycle, tracker) and not vehicle_plan.waypoints
    )


def altered(cycle: ReplanCycle, trackers: Trackers) -> set[str]:
    """The vehicles that would be sent another route than they have, or be stopped."""
    names = set(cycle.changes)
    for name, tracker in trackers.items():
        if (kept := cycle.kept_plan(name)) and not tracker.lost:
            alters = kept is not tracker.published
        else:
            has_a_route = tracker.following or tracker.published in tracker.open_plans
            alters = bool(has_a_route) and not _goes_on(cycle, tracker)
        if alters:
            names.add(name)
    return names


def is_too_late(cycle: ReplanCycle, trackers: Trackers, time: float) -> bool:
    """Whether by this mission time some vehicle is past the point where it would be diverted."""
    return any(
        cycle.is_too_late(name, _passed(cycle, name, tracker), tracker.done, time)
        for name, tracker in trackers.items()
    )


def keep_urgent_returns(cycle: ReplanCycle, trackers: Trackers, time: float) -> bool:
    """See `ReplanCycle.keep_urgent_returns`."""
    passed = {name: _passed(cycle, name, tracker) for name, tracker in trackers.items()}
    return cycle.keep_urgent_returns(passed, time)


def _goes_on(cycle: ReplanCycle, tracker: VehicleTracker) -> bool:
    """Whether it is not told to stop if it gets no route. Its old one at least leads it home."""
    role = cycle.snapshots[tracker.vehicle.id].role
    out_of_touch = tracker.watchdog.silent or (tracker.stuck and role == Role.UNAVAILABLE)
    return bool(out_of_touch and tracker.progress) or (
        tracker.cannot_stop and role != Role.AT_DEPOT
    )


def _passed(cycle: ReplanCycle, name: str, tracker: VehicleTracker) -> int:
    """How many stops a vehicle has left behind since the cycle began."""
    progress = tracker.progress
    return progress.next_waypoint - cycle.snapshots[name].next_waypoint if progress else 0
