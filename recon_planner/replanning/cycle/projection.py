"""What a vehicle would do from now on if it were left alone, timed from where it really is."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from recon_planner.check.places import PlaceIndex
from recon_planner.check.verdict import exceeds
from recon_planner.messages.vehicle_plan import Action, Waypoint
from recon_planner.model import Mission, Poi, Stop, Vehicle
from recon_planner.physics.distance import distance
from recon_planner.physics.geometry import horizontal_distance, interpolate, share_along
from recon_planner.physics.obstacles import Obstacles
from recon_planner.replanning.handover import Lines, Stops, changed, drag, passing, waypoint_at
from recon_planner.replanning.tracking.snapshot import Role, VehicleSnapshot

Point = Sequence[float]


class ProjectedRoute(NamedTuple):
    """For a vehicle afield, the first stop is where it is now."""

    stops: Stops = ()
    lines: Lines = ()
    stale: frozenset[int] = frozenset()
    """The stops that it would observe, but must not or cannot any more. Here it passes them."""
    joins: tuple[str, float] | None = None
    """As in `Handover`."""
    busy: bool = False
    """Whether it is part-way through a dwell or a refuelling."""


def project_route(
    mission: Mission,
    ground: PlaceIndex,
    standing: VehicleSnapshot,
    now: float,
    taken: Collection[str],
) -> ProjectedRoute:
    """`taken` are the POIs that are no longer this vehicle's to serve."""
    order, vehicle = standing.order, standing.vehicle
    if order is None:
        return (
            _at_rest(mission, ground, standing, now)
            if standing.role == Role.AFIELD
            else ProjectedRoute()
        )
    k = 1 if standing.role == Role.PARKED else standing.k
    before, steps = order.waypoints[k - 1], order.waypoints[k:]
    legs = [
        b.stop.arrival - a.stop.departure
        for a, b in zip(order.waypoints[k - 1 :], steps, strict=False)
    ]
    since = standing.since if standing.since is not None and standing.since <= now else None
    joins = None
    if standing.role == Role.PARKED:
        first, since = changed(before.stop, arrival=max(before.stop.arrival, now)), None
    else:
        target = steps[0].stop
        here = target.position if since is not None else _here(mission, standing, target.position)
        first = waypoint_at(here, now)
        if ground.linked:
            left = 1 - share_along(before.stop.position, target.position, here)
            joins = (target.id or target.via or "", left * (steps[0].distance - before.distance))
        metres = (
            joins[1] if joins else float(distance(mission.distance_rule, here, target.position))
        )
        legs[0] = _seconds(ground, vehicle, here, target.position, metres)
        if math.isinf(legs[0]):  # It has drifted to where the wind forbids this leg.
            return _at_rest(mission, ground, standing, now)
    waits = (
        horizontal_distance(first.position, before.stop.position) <= vehicle.speed and since is None
    )
    stops = [changed(first, departure=max(now, before.stop.departure) if waits else now)]
    stale = set()
    for step, leg in zip(steps, legs, strict=True):
        arrival = stops[-1].departure + leg
        began = since if since is not None and len(stops) == 1 else arrival
        stop = changed(step.stop, arrival=arrival, departure=_leaves(mission, vehicle, step, began))
        if step.action == Action.OBSERVE and stop.id in standing.done:
            stop = changed(passing(stop), departure=step.stop.departure)
        elif step.action == Action.OBSERVE and (
            stop.id in taken or not _holds(ground, step, began)
        ):
            stale.add(len(stops))
            stop = changed(passing(stop), departure=arrival)
        stops.append(changed(stop, departure=max(stop.departure, arrival)))
    dropped = {stops[j].via for j in stale}
    lines = [None, *(None if step.line in dropped else step.line for step in steps)]
    return ProjectedRoute(tuple(stops), lines, frozenset(stale), joins, since is not None)


def _holds(ground: PlaceIndex, step: Waypoint, arrival: float) -> bool:
    """Whether the POI is still as the vehicle was told, and it is in time."""
    poi = ground.places.get(step.stop.id or "")
    return (
        isinstance(poi, Poi)
        and ground.is_at(step.stop, poi)
        and (poi.dwell, poi.window, poi.sensor) == (step.duration, step.window, step.sensor)
        and not (poi.window and exceeds(arrival, poi.window[1]))
    )


def _leaves(mission: Mission, vehicle: Vehicle, step: Waypoint, arrival: float) -> float:
    done = max(arrival, step.window[0] if step.window else 0.0) + step.duration
    saves_fuel = (
        vehicle.kind == "air" and mission.wind and mission.wind.spread and not mission.radio
    )
    if step.action == Action.END or (saves_fuel and step.action != Action.REFUEL):
        return done
    return max(done, step.stop.departure)


def _here(mission: Mission, standing: VehicleSnapshot, towards: Point | None = None) -> Point:
    """Its position. But a robot cuts corners, so where that is in the way, its path counts."""
    position = standing.position or (0.0, 0.0, 0.0)
    if standing.on_path is None:
        return position
    if mission.links is not None:
        return standing.on_path
    if mission.keep_out or mission.keep_in or mission.map:
        blocked = Obstacles(mission, standing.vehicle).blocker(position, towards or position)
        return standing.on_path if blocked else position
    return position


def _seconds(
    ground: PlaceIndex, vehicle: Vehicle, here: Point, there: Point, metres: float
) -> float:
    return metres and metres * drag(ground, vehicle, here, there) / vehicle.speed


def _at_rest(
    mission: Mission, ground: PlaceIndex, standing: VehicleSnapshot, now: float
) -> ProjectedRoute:
    """With no route it stays put. On `links`, it makes for the nearer end of its link."""
    first = waypoint_at(_here(mission, standing), now)
    ways = ways_off_the_link(mission, ground, standing.vehicle, first)
    return ways[0] if ways else ProjectedRoute((first,), (None,))


def ways_off_the_link(
    mission: Mission, ground: PlaceIndex, vehicle: Vehicle, first: Stop
) -> list[ProjectedRoute]:
    """To each end of the link that is nearest to a stop, the quicker first."""
    here, options = first.position, []
    for link in mission.links or ():
        a, b = ground.places[link.from_], ground.places[link.to]
        share = share_along(a.position, b.position, here)
        length = link.distance
        if length is None:
            length = float(distance(mission.distance_rule, a.position, b.position))
        aside = horizontal_distance(here, interpolate(a.position, b.position, share))
        options.append((aside, {a.id: share * length + aside, b.id: (1 - share) * length + aside}))
    _, ends = min(options, key=lambda option: option[0], default=(0.0, {}))
    ways = []
    for name, metres in ends.items():
        there = ground.places[name].position
        if math.isfinite(time := first.departure + _seconds(ground, vehicle, here, there, metres)):
            place = Stop(kind="waypoint", via=name, position=there, arrival=time, departure=time)
            ways.append(ProjectedRoute((first, place), (None, None), joins=(name, metres)))
    return sorted(ways, key=lambda way: way.stops[1].arrival)
