"""The rest of a vehicle's current route, timed from where it really is."""

import itertools
import math
from collections.abc import Collection
from typing import NamedTuple

from recon_planner.check.places import PlaceIndex
from recon_planner.check.verdict import exceeds
from recon_planner.messages import Action, Command, Waypoint
from recon_planner.model import Mission, Poi, Stop, Vehicle
from recon_planner.physics.distance import distance
from recon_planner.physics.geometry import Point, horizontal_distance, interpolate, share_along
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.orbit import lap_seconds
from recon_planner.replanning.divert_points import end_of_lap, is_low
from recon_planner.replanning.handover import Lines, Stops, as_pass, stop_with, waypoint_at
from recon_planner.replanning.tracking.snapshot import Role, VehicleSnapshot
from recon_planner.routing.resources import Leg, Stay, at_start, extend, straight_leg


class ProjectedRoute(NamedTuple):
    """For a vehicle en route, the first stop is where it is now."""

    stops: Stops = ()
    lines: Lines = ()
    stale: frozenset[int] = frozenset()
    """The stops that it would observe, but must not or cannot any more. Here it passes them."""
    link_ahead: tuple[str, float] | None = None
    """As in `Handover`."""
    busy: bool = False
    """Whether it is part-way through a dwell or a refuelling."""


def project_route(
    mission: Mission,
    places: PlaceIndex,
    snapshot: VehicleSnapshot,
    now: float,
    taken: Collection[str],
) -> ProjectedRoute:
    """`taken` are the POIs that are no longer this vehicle's to serve."""
    vehicle_plan, vehicle = snapshot.vehicle_plan, snapshot.vehicle
    if vehicle_plan is None or (snapshot.command and snapshot.role == Role.AT_DEPOT):
        en_route = snapshot.role == Role.EN_ROUTE
        return _at_rest(mission, places, snapshot, now) if en_route else ProjectedRoute()
    k = 1 if snapshot.role == Role.AT_DEPOT else snapshot.next_waypoint
    before, waypoints = vehicle_plan.waypoints[k - 1], vehicle_plan.waypoints[k:]
    stretch, until = snapshot.stretch, snapshot.waits_until
    pairs = itertools.pairwise(snapshot.stops[k - 1 :])
    legs = [Leg(stretch * (b.arrival - a.departure)) for a, b in pairs]
    arrived_at, link_ahead = None, None
    on_the_pad = vehicle.motion and k == 1 and before.stop.id and before.stop.departure > now
    if snapshot.role == Role.AT_DEPOT or on_the_pad:
        first = stop_with(before.stop, arrival=max(before.stop.arrival, now))
    else:
        target = waypoints[0].stop
        here: Point
        if snapshot.arrived_at is not None and snapshot.arrived_at <= now:
            arrived_at, here = snapshot.arrived_at, target.position
        else:
            here = _here(mission, snapshot, target.position)
        first = waypoint_at(here, now)
        metres = float(distance(mission.distance_rule, here, target.position))
        if places.has_links:
            left = 1 - share_along(before.stop.position, target.position, here)
            metres = left * (waypoints[0].distance - before.distance)
            named = (one.stop.id or one.stop.via for one in waypoints)  # An arc has no names.
            link_ahead = (next(filter(None, named), ""), metres)
        legs[0] = straight_leg(mission, vehicle, here, target.position, metres)
        if math.isinf(legs[0].seconds):  # It has drifted to where the wind forbids this leg.
            return _at_rest(mission, places, snapshot, now)
        if snapshot.due is not None and arrived_at is None:
            sets_out = max(now, before.stop.departure) if k == 1 else now
            legs[0] = Leg(max(stretch * (snapshot.due - sets_out), legs[0].seconds))
        if vehicle.is_fixed_wing:
            first = stop_with(first, heading=_heading_at(before.stop, target, here))
    near = horizontal_distance(first.position, before.stop.position) <= vehicle.speed
    waits = (k == 1 or (near and not vehicle.motion)) and arrived_at is None
    sets_out = min(before.stop.departure, until) if waits else now
    stops = [stop_with(first, departure=max(now, sets_out))]
    stale = set()
    for waypoint, leg in zip(waypoints, legs, strict=True):
        arrival = extend(at_start(vehicle, stops[-1].departure), leg).arrival.time
        began = arrived_at if arrived_at is not None and len(stops) == 1 else arrival
        stay = _stay(mission, vehicle, waypoint, vehicle_plan.command == Command.HOLD)
        stay = stay._replace(departure=min(stay.departure, until))
        leaves = extend(at_start(vehicle, began), stay=stay).departure.time
        stop = stop_with(waypoint.stop, arrival=arrival, departure=leaves)
        observes = waypoint.action == Action.OBSERVE
        if observes and stop.id in snapshot.done:
            stop = stop_with(as_pass(stop), departure=min(waypoint.stop.departure, until))
        elif observes and (stop.id in taken or not _is_current(places, vehicle, waypoint, began)):
            stale.add(len(stops))
            stop = stop_with(as_pass(stop), departure=arrival)
        if vehicle.is_fixed_wing and stop.kind != "depot":
            latest = -math.inf if len(stops) in stale else until
            stop = _in_whole_laps(places, vehicle, waypoint, stop, began, latest)
        stops.append(stop_with(stop, departure=max(stop.departure, arrival)))
    dropped = {stops[j].via for j in stale}
    lines = [None, *(None if waypoint.line in dropped else waypoint.line for waypoint in waypoints)]
    return ProjectedRoute(tuple(stops), lines, frozenset(stale), link_ahead, arrived_at is not None)


def without_service(places: PlaceIndex, vehicle: Vehicle, stops: Stops, busy: bool) -> Stops:
    """The same path, on which it passes every POI. If `busy`, a fixed wing ends its lap."""
    passed: list[Stop] = []
    sooner = 0.0
    for stop in stops:
        arrival = leaves = stop.arrival - sooner
        if stop.kind == "depot" or not passed:
            leaves = stop.departure - sooner
        elif busy and stop.position == stops[0].position and passed[-1].position == stop.position:
            laps = stop_with(stop, departure=_laps_end(stops))
            leaves = end_of_lap(places, vehicle, laps, arrival)
        orbit, sooner = stop.orbit if leaves > arrival else None, stop.departure - leaves
        stop = as_pass(stop) if stop.kind == "poi" else stop
        passed.append(stop_with(stop, arrival=arrival, departure=leaves, orbit=orbit))
    return tuple(passed)


def _laps_end(stops: Stops) -> float:
    """When it leaves the position that it is at. Merged POIs share their laps."""
    there = itertools.takewhile(lambda stop: stop.position == stops[0].position, stops)
    return max(stop.departure for stop in there)


def _in_whole_laps(
    places: PlaceIndex,
    vehicle: Vehicle,
    waypoint: Waypoint,
    stop: Stop,
    began: float,
    latest: float,
) -> Stop:
    """A fixed wing leaves at the end of the lap that is nearest to its planned departure.

    It waits for that no longer than to the end of the lap that it is flying at `latest`.
    """
    planned = waypoint.stop
    if not planned.orbit:
        return stop_with(stop, departure=stop.arrival)
    earliest = stop.arrival
    if stop.kind == "poi":
        earliest = max(max(began, (waypoint.window or (0.0,))[0]) + waypoint.duration, earliest)
    in_step = stop_with(planned, departure=planned.departure + began - planned.arrival)
    half = lap_seconds(places.mission, vehicle, planned.orbit) / 2
    earliest = max(earliest, min(planned.departure - half, in_step.departure - half, latest))
    leaves = end_of_lap(places, vehicle, in_step, earliest)
    orbit = planned.orbit if exceeds(leaves, stop.arrival) else None
    return stop_with(stop, departure=leaves, orbit=orbit)


def _heading_at(last: Stop, ahead: Stop, here: Point) -> float:
    """Of a fixed wing, which turns evenly along a leg, but takes off straight."""
    after = ahead.heading or 0.0
    turn = 0.0 if last.kind == "depot" else math.remainder(after - (last.heading or 0.0), math.tau)
    return after - turn * (1 - share_along(last.position, ahead.position, here))


def _is_current(places: PlaceIndex, vehicle: Vehicle, waypoint: Waypoint, arrival: float) -> bool:
    """Whether the POI is still as in the vehicle's plan, and it is in time."""
    poi = places.get(waypoint.stop.id)
    sent = (waypoint.duration, waypoint.window, waypoint.sensor)
    return (
        isinstance(poi, Poi)
        and places.is_at(waypoint.stop, poi, vehicle.id)
        and poi.admits(vehicle)
        and (poi.dwell, poi.window, poi.sensor) == sent
        and not (poi.window and exceeds(arrival, poi.window[1]))
    )


def _stay(mission: Mission, vehicle: Vehicle, waypoint: Waypoint, holds: bool) -> Stay:
    """In an uncertain wind, an aircraft that is early does not hover until its departure."""
    window = waypoint.window if waypoint.action == Action.OBSERVE else None
    stay = Stay(opens=window[0] if window else 0.0, service=waypoint.duration)
    saves_fuel = vehicle.kind == "air" and mission.wind and mission.wind.spread and not holds
    leaves_early = saves_fuel and not mission.binds_departures and waypoint.action != Action.REFUEL
    waits = not (leaves_early or waypoint.action == Action.END)
    return stay._replace(departure=waypoint.stop.departure) if waits else stay


def _here(mission: Mission, snapshot: VehicleSnapshot, towards: Point | None = None) -> Point:
    """Its position. But a robot cuts corners, so where that is in the way, its path counts."""
    position = snapshot.position or (0.0, 0.0, 0.0)
    if snapshot.on_path is None:
        return position
    vehicle = snapshot.vehicle
    if mission.links is not None or mission.keeps_to_roads(vehicle):
        return snapshot.on_path
    bound = mission.elevation or vehicle.is_fixed_wing or is_low(mission, vehicle, snapshot.on_path)
    if towards and bound:
        return snapshot.on_path
    if mission.keep_out or mission.keep_in or mission.map:
        blocked = Obstacles(mission, vehicle).blocker(position, towards or position)
        return snapshot.on_path if blocked else position
    return position


def _at_rest(
    mission: Mission, places: PlaceIndex, snapshot: VehicleSnapshot, now: float
) -> ProjectedRoute:
    """With no route it stays where it is. On `links`, it heads for the nearer end of its link."""
    first = waypoint_at(_here(mission, snapshot), now)
    routes = link_exits(mission, places, snapshot.vehicle, first)
    if snapshot.vehicle.motion:  # Only a plan can say what its way there takes.
        heading = snapshot.heading if snapshot.vehicle.is_fixed_wing else None
        link_ahead = routes[0].link_ahead if routes else None
        return ProjectedRoute((stop_with(first, heading=heading),), (None,), link_ahead=link_ahead)
    return routes[0] if routes else ProjectedRoute((first,), (None,))


def link_exits(
    mission: Mission, places: PlaceIndex, vehicle: Vehicle, first: Stop
) -> list[ProjectedRoute]:
    """To each end of the link that is nearest to a stop, the quicker first."""
    here, options = first.position, []
    for link in mission.links or ():
        a, b = places.by_id[link.from_], places.by_id[link.to]
        share = share_along(a.position, b.position, here)
        length = link.distance
        if length is None:
            length = float(distance(mission.distance_rule, a.position, b.position))
        aside = horizontal_distance(here, interpolate(a.position, b.position, share))
        options.append((aside, {a.id: share * length + aside, b.id: (1 - share) * length + aside}))
    _, ends = min(options, key=lambda option: option[0], default=(0.0, {}))
    routes = []
    for name, metres in ends.items():
        there = places.by_id[name].position
        leg = straight_leg(mission, vehicle, here, there, metres)
        if math.isfinite(time := extend(at_start(vehicle, first.departure), leg).arrival.time):
            place = Stop(kind="waypoint", via=name, position=there, arrival=time, departure=time)
            routes.append(ProjectedRoute((first, place), (None, None), link_ahead=(name, metres)))
    return sorted(routes, key=lambda route: route.stops[1].arrival)
