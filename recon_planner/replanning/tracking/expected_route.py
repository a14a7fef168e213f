"""Where a vehicle will be from now on, if it is sent nothing new."""

from recon_planner.messages import Action, VehicleState
from recon_planner.physics.geometry import Point, interpolate
from recon_planner.replanning.handover import Stops, stop_with, waypoint_at
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

_FOR_GOOD = 1e6  # Seconds.


def expected_route(tracker: VehicleTracker, now: float) -> Stops:
    """A silent vehicle goes on with its route. One at rest away from a depot is `standing`."""
    sent, progress = tracker.published, tracker.progress
    yet_to_begin = sent in tracker.open_plans and (tracker.watchdog.ack_due or not progress)
    if sent and ((yet_to_begin and not tracker.lost) or (tracker.cannot_stop and not progress)):
        return route_after(sent.route.stops, now)
    if progress:
        return route_after(_as_late_as_seen(tracker, progress), now)
    never_came = tracker.state == VehicleState.ABSENT and not tracker.home
    at_rest = tracker.state != VehicleState.UNDER_WAY and not (tracker.starts or never_came)
    return standing(tracker.position, now) if at_rest and tracker.position else ()


def standing(position: Point, now: float) -> Stops:
    """The route of a vehicle that stays here."""
    return (stop_with(waypoint_at(position, now), departure=now + _FOR_GOOD),)


def is_standing(stops: Stops) -> bool:
    return len(stops) == 1 and stops[0].departure - stops[0].arrival > _FOR_GOOD / 2


def route_after(stops: Stops, when: float) -> Stops:
    """What is left of a route at this time. Nothing, once it has ended."""
    k = next((k for k, stop in enumerate(stops) if stop.departure >= when), None)
    if k is None:
        return ()
    if not k or stops[k].arrival <= when:
        return (stop_with(stops[k], arrival=max(stops[k].arrival, when)), *stops[k + 1 :])
    last, ahead = stops[k - 1 : k + 1]
    share = (when - last.departure) / (ahead.arrival - last.departure)
    return (waypoint_at(interpolate(last.position, ahead.position, share), when), *stops[k:])


def _as_late_as_seen(tracker: VehicleTracker, progress: RouteTracker) -> Stops:
    """From the start of its present leg. Planned waits take up its delay, but for orbits."""
    last, *waypoints = progress.vehicle_plan.waypoints[progress.next_waypoint - 1 :]
    late = progress.delay_at(tracker.located_at) if tracker.position else 0.0
    stops = [stop_with(last.stop, departure=last.stop.departure + late)]
    for waypoint in waypoints:
        stop, arrival = waypoint.stop, waypoint.stop.arrival + late
        ends = waypoint.action == Action.END and stop.departure == stop.arrival
        if not (stop.orbit or ends or tracker.vehicle.is_fixed_wing):
            late = max(late - (stop.departure - stop.arrival - waypoint.duration), 0.0)
        stops.append(stop_with(stop, arrival=arrival, departure=stop.departure + late))
    return tuple(stops)
