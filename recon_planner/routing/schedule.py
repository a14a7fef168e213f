"""From an itinerary to timed routes and their value."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Plan, Route, Stop
from recon_planner.network.fleet import VehicleData
from recon_planner.network.legs import PathVertex
from recon_planner.network.network import Network
from recon_planner.physics.exposure import exposure
from recon_planner.physics.wind import dry_chance
from recon_planner.routing.tour import Itinerary, Tour


class _Point(NamedTuple):
    """A point of a path."""

    turn: PathVertex
    served: int | None
    """The place, if the vehicle stops for it rather than passing."""


def timed_route(network: Network, vehicle: int, tour: Tour) -> Route:
    """The route for this tour that ends earliest and, of those, burns least."""
    carrier, mission = network.fleet[vehicle], network.mission
    points, described = _points(network, vehicle, tour), network.places
    stops: list[Stop] = []
    clock = burnt = 0.0
    tank = carrier.start_range
    for k, (turn, place) in enumerate(points):
        clock += turn.fuel / carrier.speed
        burnt, tank = burnt + turn.fuel, tank - turn.fuel
        arrival, fuel, chance = clock, tank, None
        if place is not None and place in network.pois:
            clock = float(max(clock, network.opens[place]) + network.service[place])
            idle = carrier.idle_burn * (clock - arrival)
            burnt, tank = burnt + idle, tank - idle
        elif place is not None and k < len(points) - 1:
            if k:
                clock, tank = clock + float(network.service[place]), carrier.range
            if carrier.air:
                sortie = _sortie(network, points, k)
                on_the_ground, aloft = _waiting(network, carrier, sortie, clock)
                clock += on_the_ground
                chance = _dry_chance(network, carrier, sortie, tank - carrier.speed * aloft)
        name = None if turn.place is None else described[turn.place].id
        stops.append(
            Stop(
                kind="waypoint" if place is None else "poi" if place in network.pois else "depot",
                id=None if place is None else name,
                via=name if place is None else None,
                position=turn.position,
                arrival=arrival,
                departure=clock,
                fuel=max(fuel, 0.0) if np.isfinite(fuel) else None,
                dry_chance=chance,
            )
        )
    return Route(
        vehicle=mission.vehicles[vehicle].id,
        stops=tuple(stops),
        distance=sum(point.turn.length for point in points),
        fuel_used=burnt,
        reward=float(network.reward[vehicle, list(tour.places)].sum()),
        exposure=_exposure(network, points),
    )


def itinerary_of(network: Network, plan: Plan) -> Itinerary:
    """The plan's stops that this mission has too, joined by the legs nearest in duration."""
    routes = {route.vehicle: route.stops for route in plan.routes}
    exactly = {(place.id, place.position): k for k, place in enumerate(network.places)}
    tours = []
    for vehicle, legs in zip(network.mission.vehicles, network.legs, strict=True):
        stops = routes.get(vehicle.id, ())
        known = [
            (exactly.get((stop.id, stop.position), network.index[stop.id]), stop)
            for stop in stops
            if stop.id in network.index
        ]
        choices = [
            int(np.abs(legs.fuel[:, a, b] - vehicle.speed * (to.arrival - at.departure)).argmin())
            for (a, at), (b, to) in itertools.pairwise(known)
        ]
        tours.append(Tour(tuple(place for place, _ in known), tuple(choices)))
    return tuple(tours)


def _points(network: Network, vehicle: int, tour: Tour) -> list[_Point]:
    paths = network.legs[vehicle].paths
    points = [
        _Point(PathVertex(network.mission.depots[start].position, start, 0.0, 0.0), start)
        for start in tour.places[:1]
    ]
    for choice, ends in zip(tour.choices, itertools.pairwise(tour.places), strict=True):
        *passed, last = paths.vertices(choice, *ends)
        points += [_Point(turn, None) for turn in passed]
        points.append(_Point(last, ends[1]))
    return points


def _sortie(network: Network, points: Sequence[_Point], first: int) -> Sequence[_Point]:
    """The points from one depot to the next."""
    landings = (k for k in range(first + 1, len(points)) if points[k].served in network.depots)
    return points[first : next(landings) + 1]


def _waiting(
    network: Network, carrier: VehicleData, sortie: Sequence[_Point], ready: float
) -> tuple[float, float]:
    """How long an aircraft should put off a sortie, and how long it then spends at its POIs."""
    clock, waited, dwelt, slack = ready, 0.0, 0.0, np.inf
    for turn, place in sortie[1:-1]:
        clock += turn.fuel / carrier.speed
        if place is not None:
            start = max(clock, network.opens[place])
            waited, dwelt = waited + start - clock, dwelt + network.service[place]
            slack = min(slack, waited + network.closes[place] - start)
            clock = start + network.service[place]
    delay = float(max(0.0, min(waited, slack)))
    return delay, float(waited - delay + dwelt)


def _dry_chance(
    network: Network, carrier: VehicleData, sortie: Sequence[_Point], fuel: float
) -> float | None:
    wind = network.mission.wind
    if wind is None or not wind.spread or math.isinf(fuel):
        return None
    headings = np.diff([point.turn.position for point in sortie], axis=0)
    return dry_chance(wind, carrier.speed, headings, [p.turn.length for p in sortie[1:]], fuel)


def _exposure(network: Network, points: Sequence[_Point]) -> float | None:
    mission = network.mission
    if not mission.threats:
        return None
    path = np.reshape([point.turn.position for point in points], (-1, 3))
    total = float(exposure(mission.threats, mission.exposure_rule, path[:-1], path[1:]).sum())
    return total if math.isfinite(total) else None
