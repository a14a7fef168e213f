"""Where a vehicle can be given a new route, and what it has left by then."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.check.wind import Flight
from recon_planner.model import Depot, Mission, Poi, Route, Stop, Vehicle
from recon_planner.physics.geometry import horizontal_distance, interpolate, share_along
from recon_planner.routing.resources import Extension, resources_along, straight_leg

Stops = tuple[Stop, ...]
Lines = Sequence[str | None]
"""For each stop, the POI whose strip the leg into it is part of."""


class Handover(NamedTuple):
    """The point from which a vehicle's route may change."""

    vehicle: Vehicle
    """With the fuel and distance that remain there, and the depots where it must still end."""
    kept: Stops
    """The stops that can no longer change. None if it has not left."""
    ready: float
    """When it can leave the last of them."""
    held_reward: float = 0.0
    """Under the `intel` objective: the reward for what it has gathered and not sent."""
    link_ahead: tuple[str, float] | None = None
    """Part-way along a link: the place ahead, and the metres to it."""
    heading: float | None = None
    """Of a vehicle that loses time by turning."""
    at_rest: bool = True
    lost: float = 0.0
    """Seconds before `ready` in which it already follows the new route, but is still braking."""
    may_stay: bool = False
    """Whether the last leg leaves a station so late that the route may end there instead."""


def served(stops: Sequence[Stop]) -> tuple[str, ...]:
    """The ids of the POIs among these stops, in order."""
    return tuple(stop.id for stop in stops if stop.kind == "poi" and stop.id)


def stop_with(stop: Stop, **fields: object) -> Stop:
    """`replace` without validation, as each re-plan moves every stop several times."""
    return stop.model_copy(update=fields)


def as_pass(stop: Stop) -> Stop:
    """The stop of a vehicle that passes a place without serving it."""
    return stop_with(stop, kind="waypoint", id=None, via=stop.id) if stop.id else stop


def waypoint_at(position: Sequence[float], time: float = 0.0) -> Stop:
    """A nameless stop."""
    return Stop(kind="waypoint", position=tuple(position), arrival=time, departure=time)


def with_less_fuel(vehicle: Vehicle, metres: float) -> Vehicle:
    """After it has burnt this much."""
    if not vehicle.capacity:
        return vehicle
    return vehicle.replace(start_fuel=max(vehicle.start_fuel - metres / vehicle.capacity, 0.0))


def lines_of(places: PlaceIndex, route: Route) -> list[str | None]:
    """The `Lines` of a checked route."""
    lines: list[str | None] = []
    name: str | None = None
    left: list[Sequence[float]] = []
    for k, stop in enumerate(route.stops):
        lines.append(name if left else None)
        poi = places.get(stop.id)
        if isinstance(poi, Poi) and poi.line:
            strip = places.strip_as_passed(poi, route.vehicle, route.stops[k:])
            forwards = math.dist(stop.position, strip[0]) <= POSITION_TOLERANCE
            name, left = poi.id, strip[::-1] if forwards else strip
        while left and math.dist(stop.position, left[-1]) <= POSITION_TOLERANCE:
            left.pop()
    return lines


def route_to_next_stop(places: PlaceIndex, stops: Stops, lines: Lines, when: float) -> Stops:
    """The route to the first stop at which it can be diverted, at or after `when`."""
    final = len(stops) - 1
    may_divert = (
        k
        for k, stop in enumerate(stops[:final])
        if stop.departure >= when and not lines[k + 1]
        if stop.id or stop.via or not places.has_links
    )
    *before, last = stops[: next(may_divert, final) + 1]
    place, free = places.get(last.id), last.arrival
    if isinstance(place, Poi):
        opens = place.window[0] if place.window else 0.0
        free = min(max(free, opens) + place.dwell, last.departure)
    elif place and last.arrival >= when:
        last = as_pass(last)  # Whether it refuels or ends there is for the new plan to say.
    elif place and place.refuel:
        free = last.arrival + place.refuel_time
        free = free if len(before) == final else min(free, last.departure)
    return (*before, stop_with(last, departure=max(free, when)))


def route_until(places: PlaceIndex, stops: Stops, lines: Lines, when: float) -> Stops:
    """The route to where it is at `when`. A task, a strip or a link is finished first."""
    k = next((k for k, stop in enumerate(stops) if stop.arrival > when), 0)
    open_ground = places.allows_turning_points and not places.has_links
    if not (k and open_ground and stops[k - 1].departure < when) or lines[k]:
        return route_to_next_stop(places, stops, lines, when)
    last, ahead = stops[k - 1], stops[k]
    share = (when - last.departure) / (ahead.arrival - last.departure)
    return (*stops[:k], waypoint_at(interpolate(last.position, ahead.position, share), when))


def route_from(places: PlaceIndex, stops: Stops, when: float) -> Stops:
    """The route from where it is at `when`, if it is on time. It only passes its places."""
    here = route_until(places, stops, [None] * len(stops), when)[-1]
    later = (stop for stop in stops if stop.arrival > max(when, here.arrival))
    leaves = max((stop.departure for stop in stops if stop.arrival == here.arrival), default=0)
    first = stop_with(here, arrival=when, departure=max(here.departure, leaves))
    return tuple(map(as_pass, (first, *later)))


def handover_at(
    mission: Mission, places: PlaceIndex, vehicle: Vehicle, kept: Stops, held_reward: float = 0.0
) -> Handover:
    """The hand-over at the last of these stops, for a vehicle described as at the first."""
    left, lengths = {}, leg_lengths(mission, places, vehicle, kept)
    if vehicle.capacity:
        fuel = resources_at(places, vehicle, kept)[-1].departure.tank
        fuel -= _wind_reserve(places, vehicle, kept, lengths)
        left["start_fuel"] = min(max(fuel / vehicle.capacity, 0.0), 1.0)
    if vehicle.max_distance is not None:
        left["max_distance"] = max(vehicle.max_distance - sum(lengths), 0.0)
    for stop in kept:
        poi = places.get(stop.id)
        held_reward += poi.reward_for(vehicle.id) if isinstance(poi, Poi) else 0.0
        held_reward = 0.0 if stop.transmit else held_reward
    return Handover(vehicle.replace(**left), kept, kept[-1].departure, held_reward)


def leg_lengths(
    mission: Mission, places: PlaceIndex, vehicle: Vehicle, stops: Stops
) -> list[float]:
    """Metres into each stop after the first. What is left of a link is known by its time."""

    def by_time(a: Stop, b: Stop) -> float:
        one_metre = straight_leg(mission, vehicle, a.position, b.position, 1.0)
        metres = max(b.arrival - a.departure, 0.0) / one_metre.seconds
        return min(metres, _rest_of_link(places, a, b)) if vehicle.motion else metres

    legs = zip(places.leg_lengths(stops), itertools.pairwise(stops), strict=True)
    return [by_time(*ends) if length is None else length for length, ends in legs]


def _rest_of_link(places: PlaceIndex, here: Stop, end: Stop) -> float:
    """For a vehicle whose time includes braking: by its share of the nearest link to that end."""
    name, options = end.id or end.via, []
    for other in places.by_id.values():
        if (link := places.link(name, other.id)) and here.position[:2] != end.position[:2]:
            share = share_along(end.position, other.position, here.position)
            nearest = interpolate(end.position, other.position, share)
            options.append((horizontal_distance(here.position, nearest), share, link.distance))
    aside, share, length = min(options, key=lambda option: option[0], default=(0.0, 0.0, None))
    return math.dist(here.position, end.position) if length is None else aside + share * length


def resources_at(places: PlaceIndex, vehicle: Vehicle, stops: Stops) -> list[Extension]:
    """At each stop. An aircraft has landed only at a station, or at the depot that it leaves."""
    landed = [_refuels(places, s) or (s.kind == "depot" and not k) for k, s in enumerate(stops)]
    return list(resources_along(vehicle, stops, landed))


def _refuels(places: PlaceIndex, stop: Stop) -> bool:
    place = places.get(stop.id)
    return isinstance(place, Depot) and place.refuel


def _wind_reserve(
    places: PlaceIndex, vehicle: Vehicle, stops: Stops, lengths: list[float]
) -> float:
    """How much more the sortie so far has burnt, if the wind is the worst that it must survive."""
    if places.wind is None or vehicle.kind != "air" or len(stops) < 2:
        return 0.0
    flight = Flight(places.wind, vehicle, stops, lengths)
    mean = flight.fuel_in(places.wind.speed)
    filled = max((k for k, stop in enumerate(stops) if _refuels(places, stop)), default=0)
    more = (flight.fuel_in(speed) - mean for speed in places.wind.reserve_speeds)
    return max(float(by_leg[filled:].sum()) for by_leg in more)
