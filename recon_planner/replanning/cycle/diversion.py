"""Where a vehicle en route is diverted."""

import math
from enum import Enum, auto

from recon_planner.model import Stop, Vehicle
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.projection import without_service
from recon_planner.replanning.divert_points import DivertPoints, heading_of, least_seconds
from recon_planner.replanning.handover import (
    Handover,
    Stops,
    as_pass,
    handover_at,
    route_to_next_stop,
    route_until,
    stop_with,
    with_less_fuel,
)
from recon_planner.replanning.takeoff import to_cruise_height


class DivertPoint(Enum):
    """From the least change to the most."""

    AFTER_THE_LEG = auto()
    SOON = auto()
    """As soon as the new route can be published, but after a service, a strip or a link."""
    HERE = auto()
    """It drops whatever it is doing, except a take-off, a landing or a lap."""


def hand_over(
    fleet: FleetSnapshot, name: str, point: DivertPoint, when: float | None = None
) -> Handover:
    """For a vehicle en route. `when` is the earliest diversion, if not the cycle's `ready`."""
    stops, lines = fleet.projected[name][:2]
    when = fleet.ready if when is None else when
    vehicle = fleet.snapshots[name].with_fuel_margin(2)
    if vehicle.motion:
        return _with_motion(fleet, vehicle, point, when)
    if point == DivertPoint.HERE:
        first = map(as_pass, stops[: 2 if fleet.places.has_links else 1])
        stops = tuple(stop_with(stop, departure=stop.arrival) for stop in first)
        lines = (None, None)
    cut = route_until if point == DivertPoint.SOON else route_to_next_stop
    if point == DivertPoint.HERE and fleet.snapshots[name].vehicle_plan:
        # It goes on until the new route reaches it, and may have to come all that way back.
        vehicle = with_less_fuel(vehicle, 2 * vehicle.speed * (when - fleet.now))
    return _after(fleet, vehicle, cut(fleet.places, stops, lines, when))


def at_its_depot(fleet: FleetSnapshot, name: str) -> Handover:
    """For a vehicle that is not en route."""
    snapshot = fleet.snapshots[name]
    return Handover(snapshot.with_fuel_margin(2), (), fleet.ready, heading=snapshot.parked_heading)


def _after(fleet: FleetSnapshot, vehicle: Vehicle, kept: Stops) -> Handover:
    handover = handover_at(
        fleet.mission, fleet.places, vehicle, kept, fleet.held_reward(vehicle.id)
    )
    if vehicle.is_fixed_wing:
        return handover._replace(heading=kept[-1].heading)
    if vehicle.motion and vehicle.motion.turn_rate:
        return handover._replace(heading=heading_of(kept, fleet.snapshots[vehicle.id].heading))
    return handover


def _with_motion(
    fleet: FleetSnapshot, vehicle: Vehicle, point: DivertPoint, when: float
) -> Handover:
    snapshot, ahead = fleet.snapshots[vehicle.id], fleet.projected[vehicle.id]
    stops, lines = ahead.stops, ahead.lines
    if len(stops) == 1:
        kept = to_cruise_height(fleet.mission, vehicle, stops[0], snapshot.idle, fleet.ready)
        return _after(fleet, vehicle, kept)._replace(link_ahead=ahead.link_ahead)
    points = DivertPoints(fleet.places, vehicle, stops, lines, fleet.ready)
    if point == DivertPoint.HERE:
        if points.can_stop_here():
            return _stopped_here(fleet, vehicle, points, when)
        stops = without_service(fleet.places, vehicle, stops, ahead.busy)
        points = DivertPoints(fleet.places, vehicle, stops, [None] * len(stops), fleet.ready)
    found = points.end_of_leg() if point == DivertPoint.AFTER_THE_LEG else points.soonest()
    # Only dropping a service can bring its last landing forward to before `ready`.
    kept = found or DivertPoints(fleet.places, vehicle, *ahead[:2], fleet.ready).soonest() or ()
    may_stay = len(kept) > 2 and kept[-2].kind == "depot" and kept[-2].departure >= fleet.ready
    at_rest = not points.flies_through(kept)
    return _after(fleet, vehicle, kept)._replace(at_rest=at_rest, may_stay=may_stay)


def _stopped_here(
    fleet: FleetSnapshot, vehicle: Vehicle, points: DivertPoints, when: float
) -> Handover:
    """It goes on until the new route reaches it, brakes, and may have to come all that way back."""
    assert vehicle.motion
    ahead = fleet.projected[vehicle.id]
    here, target = ahead.stops[:2]
    braking = vehicle.speed / (vehicle.motion.acceleration or math.inf) / 2
    stopping = points.stopping_seconds(vehicle.speed) + 2 * braking
    lost = 0.0 if ahead.busy else stopping + _lost(fleet, vehicle, here, target)
    vehicle = with_less_fuel(vehicle, vehicle.speed * (lost + 2 * (when - fleet.now)))
    handover = _after(fleet, vehicle, (stop_with(here, departure=when),))
    return handover._replace(ready=when + lost, lost=lost, link_ahead=ahead.link_ahead)


def _lost(fleet: FleetSnapshot, vehicle: Vehicle, here: Stop, target: Stop) -> float:
    """What its leg has yet to lose, such as the rest of a turn."""
    link = fleet.projected[vehicle.id].link_ahead
    metres = link[1] if link else math.dist(here.position, target.position)
    least = least_seconds(fleet.places, vehicle, here, target, metres)
    return target.arrival - here.departure - least
