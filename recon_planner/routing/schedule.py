"""From a tour to its timed route, and back."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from recon_planner.model import Mission, Plan, Route, Stop, Vehicle
from recon_planner.network.fleet import VehicleData
from recon_planner.network.legs import PathVertex
from recon_planner.network.network import Network
from recon_planner.physics.exposure import exposure
from recon_planner.physics.wind import dry_chance
from recon_planner.routing.resources import NO_STAY, Leg, Resources, Stay, extend
from recon_planner.routing.tour import Itinerary, Tour


class _Step(NamedTuple):
    """One straight part of a route, and what the vehicle does at its end."""

    vertex: PathVertex
    leg: Leg
    served: int | None = None
    """The place, if the vehicle stops for it rather than passing."""
    stay: Stay = NO_STAY


def timed_route(network: Network, v: int, tour: Tour) -> Route:
    """The route for this tour that ends earliest and, of those, burns least."""
    vehicle, steps = network.fleet[v], _steps(network, v, tour)
    state, stops = Resources(0.0, vehicle.start_range), []
    for k, (vertex, leg, place, stay) in enumerate(steps):
        (arrival, state), chance = extend(state, leg, stay), None
        if vehicle.air and place in network.depots and k < len(steps) - 1:
            sortie = _sortie(network, steps, k)
            on_the_ground, aloft = _waiting(network, sortie, state)
            state = extend(state, stay=Stay(service=on_the_ground)).departure
            chance = _dry_chance(network, vehicle, sortie, state.tank - vehicle.idle_burn * aloft)
        name = None if vertex.place is None else network.places[vertex.place].id
        kind = "waypoint" if place is None else "poi" if place in network.pois else "depot"
        at = {"position": vertex.position, "arrival": arrival.time, "departure": state.time}
        stops.append(stop_with(kind, name, arrival.tank, **at, dry_chance=chance))
    totals = {"distance": state.distance, "fuel_used": state.fuel_used}
    reward = float(network.reward[v, list(tour.places)].sum())
    return route_with(network.mission, network.mission.vehicles[v], stops, **totals, reward=reward)


def stop_with(kind: str, name: str | None, tank: float, **fields: Any) -> Stop:
    """At the place of this name, which a waypoint only passes. `tank` is that on arrival."""
    fields |= {"kind": kind, "via" if kind == "waypoint" else "id": name}
    return Stop(fuel=max(tank, 0.0) if math.isfinite(tank) else None, **fields)


def route_with(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop], **totals: Any) -> Route:
    """With its exposure, which is `None` with no threats, or on a path right through one."""
    if mission.threats:
        path = np.reshape([stop.position for stop in stops], (-1, 3))
        total = float(exposure(mission.threats, mission.exposure_rule, path[:-1], path[1:]).sum())
        totals["exposure"] = total if math.isfinite(total) else None
    return Route(vehicle=vehicle.id, stops=tuple(stops), **totals)


def plan_with(routes: Iterable[Route], value: float) -> Plan:
    """A plan with nothing but these routes, their total exposure and the value. Not checked."""
    routes = tuple(routes)
    exposures = [route.exposure for route in routes if route.exposure is not None]
    total = sum(exposures) if len(exposures) == len(routes) else None
    return Plan(status="feasible", value=value, exposure=total, routes=routes)


def itinerary_of(network: Network, plan: Plan) -> Itinerary:
    """The plan's stops that this mission has too, joined by the legs nearest in duration."""
    routes = {route.vehicle: route.stops for route in plan.routes}
    exactly = {(place.id, place.position): k for k, place in enumerate(network.places)}
    tours = []
    for v, (vehicle, legs) in enumerate(zip(network.fleet, network.legs, strict=True)):
        known = [
            (exactly.get((stop.id, stop.position), network.index[stop.id]), stop)
            for stop in routes.get(network.mission.vehicles[v].id, ())
            if stop.id in network.index
        ]
        choices = [
            int(abs(legs.seconds(vehicle, (..., a, b)) - (to.arrival - at.departure)).argmin())
            for (a, at), (b, to) in itertools.pairwise(known)
        ]
        tours.append(Tour(tuple(place for place, _ in known), tuple(choices)))
    return tuple(tours)


def _steps(network: Network, v: int, tour: Tour) -> list[_Step]:
    vehicle, paths = network.fleet[v], network.legs[v].paths
    steps = [
        _Step(PathVertex(network.places[start].position, start, 0.0, 0.0, 0.0), Leg(), start)
        for start in tour.places[:1]
    ]
    for k, (origin, place) in enumerate(itertools.pairwise(tour.places)):
        for vertex in paths.vertices(tour.choices[k], origin, place):
            steps.append(_Step(vertex, Leg(vertex.seconds(vehicle), vertex.fuel, vertex.length)))
        service = float(network.service[place])
        if place in network.pois:
            stay = Stay(float(network.opens[place]), service, idle_burn=vehicle.idle_burn)
        else:
            on_the_way = k + 1 < len(tour.choices)
            stay = Stay(service=service, refill=vehicle.range) if on_the_way else NO_STAY
        steps[-1] = steps[-1]._replace(served=place, stay=stay)
    return steps


def _sortie(network: Network, steps: Sequence[_Step], first: int) -> Sequence[_Step]:
    """The steps from one depot to the next."""
    landings = (k for k in range(first + 1, len(steps)) if steps[k].served in network.depots)
    return steps[first : next(landings) + 1]


def _waiting(network: Network, sortie: Sequence[_Step], state: Resources) -> tuple[float, float]:
    """How long an aircraft should put off a sortie, and how long it then spends at its POIs."""
    waited, dwelt, slack = 0.0, 0.0, math.inf
    for _, leg, place, stay in sortie[1:-1]:
        arrival, state = extend(state, leg, stay)
        if place is not None:
            start = max(arrival.time, stay.opens)
            waited, dwelt = waited + start - arrival.time, dwelt + stay.service
            slack = min(slack, waited + float(network.closes[place]) - start)
    delay = max(0.0, min(waited, slack))
    return delay, waited - delay + dwelt


def _dry_chance(
    network: Network, vehicle: VehicleData, sortie: Sequence[_Step], fuel: float
) -> float | None:
    wind = network.mission.wind
    if wind is None or not wind.spread or math.isinf(fuel):
        return None
    headings = np.diff([step.vertex.position for step in sortie], axis=0)
    return dry_chance(wind, vehicle.speed, headings, [s.leg.length for s in sortie[1:]], fuel)
