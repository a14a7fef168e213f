"""Where a vehicle will be from now on, if it is sent nothing new."""

import math

from recon_planner.messages import Action, VehicleState
from recon_planner.model import Stop
from recon_planner.physics.geometry import Point, interpolate
from recon_planner.replanning.handover import Stops, stop_with, waypoint_at
from recon_planner.replanning.tracking.route_tracker import AT_A_DEPOT, RouteTracker
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

FOR_GOOD = 1e6
"""Seconds: a wait with no end."""
_LEAST_HOLD = 1.0  # Seconds.


def expected_route(tracker: VehicleTracker, now: float) -> Stops:
    """A silent vehicle goes on with its route. One at rest away from a depot is `standing`."""
    if tracker.stuck and tracker.position:
        return standing_route(tracker, now)
    sent, progress = tracker.published, tracker.progress
    yet_to_begin = sent in tracker.open_plans and (tracker.watchdog.ack_due or not progress)
    if sent and ((yet_to_begin and not tracker.lost) or (tracker.cannot_stop and not progress)):
        return route_after(sent.route.stops, now)
    if progress:
        return route_after(_as_late_as_seen(tracker, progress), now)
    never_came = tracker.state == VehicleState.ABSENT and not tracker.home
    at_rest = tracker.state != VehicleState.UNDER_WAY and not (tracker.starts or never_came)
    return standing(tracker.position, now) if at_rest and tracker.position else ()


def standing_route(tracker: VehicleTracker, now: float) -> Stops:
    """If it stays where it is. At a depot it is in nobody's way."""
    here = tracker.position
    at_a_depot = here and any(math.dist(d.position, here) <= AT_A_DEPOT for d in tracker.depots)
    return standing(here, now) if here and not at_a_depot else ()


def hold_of(stops: Stops) -> Stop | None:
    """Of a route that carries out a hold: where it waits. `None` once that is over."""
    longest = max(stops, key=lambda stop: stop.departure - stop.arrival, default=None)
    return longest if longest and longest.departure - longest.arrival > _LEAST_HOLD else None


def standing(position: Point, now: float) -> Stops:
    """The route of a vehicle that stays here."""
    return (stop_with(waypoint_at(position, now), departure=now + FOR_GOOD),)


def is_standing(stops: Stops) -> bool:
    return len(stops) == 1 and stops[0].departure - stops[0].arrival > FOR_GOOD / 2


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
    """From the start of its present leg. Planned waits take up its delay, but for orbits.

    On each leg, a pace below that of its plan adds to the delay.
    """
    last, *waypoints = progress.vehicle_plan.waypoints[progress.next_waypoint - 1 :]
    late = progress.delay_at(tracker.located_at) if tracker.position else 0.0
    slower = max(progress.speed / (tracker.pace * tracker.vehicle.speed) - 1, 0.0)
    before = last.stop
    late -= slower * progress.time_share * (waypoints[0].stop.arrival - before.departure)
    stops = [stop_with(before, departure=before.departure + late)]
    for waypoint in waypoints:
        stop = waypoint.stop
        late += slower * (stop.arrival - before.departure)
        before, arrival = stop, stop.arrival + late
        ends = waypoint.action == Action.END and stop.departure == stop.arrival
        if not (stop.orbit or ends or tracker.vehicle.is_fixed_wing):
            late = max(late - (stop.departure - stop.arrival - waypoint.duration), 0.0)
        if len(stops) == 1 and tracker.timekeeper.stall.halted:  # It may have overstayed there.
            late = max(late, tracker.located_at - stop.departure)
        stops.append(stop_with(stop, arrival=arrival, departure=stop.departure + late))
    return tuple(stops)
