"""Where a vehicle can be given new orders, and what it has left by then."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.check.wind import Flight
from recon_planner.model import Depot, Poi, Stop, Vehicle
from recon_planner.physics.geometry import interpolate
from recon_planner.physics.wind import fuel_per_metre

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
    holds: float = 0.0
    """Under the `intel` objective: the reward for what it has gathered and not sent."""
    joins: tuple[str, float] | None = None
    """Part-way along a link: the place ahead, and the metres to it."""


def served(stops: Sequence[Stop]) -> tuple[str, ...]:
    """The ids of the POIs among these stops, in order."""
    return tuple(stop.id for stop in stops if stop.kind == "poi" and stop.id)


def changed(stop: Stop, **fields: object) -> Stop:
    """`replace` without validation, as each re-plan moves every stop several times."""
    return stop.model_copy(update=fields)


def passing(stop: Stop) -> Stop:
    """The stop of a vehicle that passes a place without serving it."""
    return changed(stop, kind="waypoint", id=None, via=stop.id) if stop.id else stop


def waypoint_at(position: Sequence[float], time: float = 0.0) -> Stop:
    """A nameless stop."""
    return Stop(kind="waypoint", position=tuple(position), arrival=time, departure=time)


def lines_of(ground: PlaceIndex, stops: Stops) -> list[str | None]:
    """The `Lines` of a checked route."""
    lines: list[str | None] = []
    name: str | None = None
    left: list[Sequence[float]] = []
    for stop in stops:
        lines.append(name if left else None)
        poi = ground.places.get(stop.id or "")
        if isinstance(poi, Poi) and poi.line:
            forwards = math.dist(stop.position, poi.position) <= POSITION_TOLERANCE
            name, left = poi.id, list(poi.strip[::-1] if forwards else poi.strip)
        while left and math.dist(stop.position, left[-1]) <= POSITION_TOLERANCE:
            left.pop()
    return lines


def until_next_stop(ground: PlaceIndex, stops: Stops, lines: Lines, when: float) -> Stops:
    """The route to the first stop or turning point that it can turn at, once `when` has come."""
    final = len(stops) - 1
    may_turn = (
        k
        for k, stop in enumerate(stops[:final])
        if stop.departure >= when and not lines[k + 1]
        if stop.id or stop.via or not ground.linked
    )
    *before, last = stops[: next(may_turn, final) + 1]
    place, free = ground.places.get(last.id or ""), last.arrival
    if isinstance(place, Poi):
        opens = place.window[0] if place.window else 0.0
        free = min(max(free, opens) + place.dwell, last.departure)
    elif place and last.arrival >= when:
        last = passing(last)  # Whether it refuels or ends there is for the new plan to say.
    elif place and place.refuel:
        free = last.arrival + place.refuel_time
        free = free if len(before) == final else min(free, last.departure)
    return (*before, changed(last, departure=max(free, when)))


def until(ground: PlaceIndex, stops: Stops, lines: Lines, when: float) -> Stops:
    """The route to where it is at `when`. A task, a strip or a link is finished first."""
    k = next((k for k, stop in enumerate(stops) if stop.arrival > when), 0)
    open_ground = ground.allows_turning_points and not ground.linked
    if not (k and open_ground and stops[k - 1].departure < when) or lines[k]:
        return until_next_stop(ground, stops, lines, when)
    last, ahead = stops[k - 1], stops[k]
    share = (when - last.departure) / (ahead.arrival - last.departure)
    return (*stops[:k], waypoint_at(interpolate(last.position, ahead.position, share), when))


def after(ground: PlaceIndex, vehicle: Vehicle, kept: Stops, holds: float = 0.0) -> Handover:
    """The hand-over at the last of these stops, for a vehicle described as at the first."""
    left = {}
    if vehicle.range:
        fuel = fuel_levels(ground, vehicle, kept)[-1][1] - _reserve(ground, vehicle, kept)
        left["start_fuel"] = min(max(fuel / vehicle.range, 0.0), 1.0)
    if vehicle.max_distance is not None:
        travelled = sum(leg_lengths(ground, vehicle, kept))
        left["max_distance"] = max(vehicle.max_distance - travelled, 0.0)
    for stop in kept:
        poi = ground.places.get(stop.id or "")
        holds += poi.reward_for(vehicle.id) if isinstance(poi, Poi) else 0.0
        holds = 0.0 if stop.transmit else holds
    return Handover(vehicle.replace(**left), kept, kept[-1].departure, holds)


def station(ground: PlaceIndex, stop: Stop) -> Depot | None:
    """The depot of this stop, if it refuels."""
    place = ground.places.get(stop.id or "")
    return place if isinstance(place, Depot) and place.refuel else None


def leg_lengths(ground: PlaceIndex, vehicle: Vehicle, stops: Stops) -> list[float]:
    """Metres into each stop after the first. What is left of a link is known only by its time."""
    legs = zip(ground.leg_lengths(stops), itertools.pairwise(stops), strict=True)
    return [
        vehicle.speed
        * max(b.arrival - a.departure, 0.0)
        / drag(ground, vehicle, a.position, b.position)
        if length is None
        else length
        for length, (a, b) in legs
    ]


def drag(
    ground: PlaceIndex, vehicle: Vehicle, origin: Sequence[float], target: Sequence[float]
) -> float:
    """Metres of fuel for each metre of a leg, in the mean wind."""
    if ground.wind is None or vehicle.kind != "air":
        return 1.0
    heading = [b - a for a, b in zip(origin, target, strict=True)]
    return float(fuel_per_metre(ground.wind, vehicle.speed, heading))


def burns(ground: PlaceIndex, vehicle: Vehicle, stops: Stops) -> list[tuple[float, float]]:
    """Metres of fuel burnt on the way into each stop, and then at it."""
    burnt, left = [], stops[0].arrival
    for k, stop in enumerate(stops):
        landed = station(ground, stop) or (stop.kind == "depot" and not k)
        hovers = stop.departure - stop.arrival if vehicle.kind == "air" and not landed else 0.0
        burnt.append((vehicle.speed * (stop.arrival - left), vehicle.speed * hovers))
        left = stop.departure
    return burnt


def fuel_levels(ground: PlaceIndex, vehicle: Vehicle, stops: Stops) -> list[tuple[float, float]]:
    """Metres of fuel on reaching each stop and on leaving it, for a vehicle with a range."""
    full = vehicle.range or 0.0
    tank, levels = full * vehicle.start_fuel, []
    for k, (moving, staying) in enumerate(burns(ground, vehicle, stops)):
        on_arrival = tank - moving
        tank = full if k and station(ground, stops[k]) else on_arrival - staying
        levels.append((on_arrival, tank))
    return levels


def with_fuel(ground: PlaceIndex, vehicle: Vehicle, stops: Stops, scale: float = 1.0) -> Stops:
    """Stops that were pieced together, each with the fuel that is left there."""
    if not (vehicle.range and stops):
        return stops
    levels = zip(stops, fuel_levels(ground, vehicle, stops), strict=True)
    return tuple(changed(stop, fuel=max(fuel, 0.0) * scale) for stop, (fuel, _) in levels)


def _reserve(ground: PlaceIndex, vehicle: Vehicle, stops: Stops) -> float:
    """How much more the sortie so far has burnt, if the wind is the worst that it must survive."""
    if ground.wind is None or vehicle.kind != "air" or len(stops) < 2:
        return 0.0
    flight = Flight(ground.wind, vehicle, stops, leg_lengths(ground, vehicle, stops))
    filled = max((k for k, stop in enumerate(stops) if station(ground, stop)), default=0)
    more = (flight.fuel_in(speed) - flight.fuel for speed in ground.wind.reserve_speeds)
    return max(float(by_leg[filled:].sum()) for by_leg in more)
