"""From a tour to its timed route, and back."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from recon_planner.model import Mission, Plan, Route, Stop, Vehicle
from recon_planner.network.motion.stopping import angle_between
from recon_planner.network.network import Network
from recon_planner.physics.exposure import exposure
from recon_planner.physics.orbit import LAP_HEADINGS, orbit_exposure, orbit_metres
from recon_planner.physics.wind import dry_chance, fuel_per_metre
from recon_planner.routing.resources import Resources, Stay, at_start, extend
from recon_planner.routing.steps import Step, steps_of
from recon_planner.routing.tour import Itinerary, Tour


def timed_route(network: Network, v: int, tour: Tour) -> Route:
    """The route for this tour that ends earliest and, of those, burns least."""
    mission, steps = network.mission, steps_of(network, v, tour)
    vehicle = mission.vehicles[v]
    state, states = at_start(vehicle), []
    depots = [k for k, step in enumerate(steps) if step.served in network.depots]
    landing = dict(itertools.pairwise(depots)) if vehicle.kind == "air" else {}
    for k, step in enumerate(steps):
        arrival, state = extend(state, step.leg, step.stay)
        if k in landing:
            delay = _takeoff_delay(network, steps[k + 1 : landing[k]], state)
            state = extend(state, stay=Stay(service=delay)).departure
        states.append((arrival, state))
    stops = []
    for k, ((vertex, _, place, _, orbit), (arrival, leaving)) in enumerate(
        zip(steps, states, strict=True)
    ):
        fields: dict[str, Any] = {"arrival": arrival.time, "departure": leaving.time}
        if last := landing.get(k):
            path = [step.vertex.position for step in steps[k : last + 1]]
            lengths = [step.leg.length for step in steps[k + 1 : last + 1]]
            laps = (states[j][1].time - states[j][0].time for j in range(k, last) if steps[j].orbit)
            left = states[last][0].tank
            fields["dry_chance"] = sortie_dry_chance(
                mission, vehicle, path, lengths, left, sum(laps)
            )
        if vertex.heading is not None:
            fields |= {
                "heading": vertex.heading,
                "orbit": orbit if leaving.time > arrival.time else None,
            }
        name = None if vertex.place is None else network.places[vertex.place].id
        kind = "waypoint" if place is None else "poi" if place in network.pois else "depot"
        stops.append(stop_with(kind, name, arrival.tank, position=vertex.position, **fields))
    totals = {"distance": state.distance, "fuel_used": state.fuel_used}
    reward = float(network.reward[v, list(tour.places)].sum())
    return route_with(mission, vehicle, stops, **totals, reward=reward)


def sortie_dry_chance(
    mission: Mission,
    vehicle: Vehicle,
    path: Sequence[Any],
    lengths: Any,
    left: float,
    orbiting: float,
) -> float | None:
    """Of a sortie along this path that lands with this fuel in the mean wind.

    `orbiting` is the seconds of all its laps.
    """
    wind = mission.wind
    if wind is None or not wind.spread or vehicle.kind != "air" or not math.isfinite(left):
        return None
    headings, lengths = np.diff(path, axis=0), np.asarray(lengths)
    if vehicle.is_fixed_wing:  # Only its level flight counts as feeling the wind.
        headings[:, 2] = 0.0
        laps = LAP_HEADINGS * orbit_metres(wind, vehicle, orbiting) / len(LAP_HEADINGS)
        headings = np.vstack([headings, laps])
        lengths = np.linalg.norm(headings, axis=1)
    moving = fuel_per_metre(wind, vehicle.speed, headings[lengths > 0]) @ lengths[lengths > 0]
    return dry_chance(wind, vehicle.speed, headings, lengths, left + float(moving))


def stop_with(kind: str, name: str | None, tank: float, **fields: Any) -> Stop:
    """At the place of this name, which a waypoint only passes. `tank` is that on arrival."""
    fields |= {"kind": kind, "via" if kind == "waypoint" else "id": name}
    return Stop(fuel=max(tank, 0.0) if math.isfinite(tank) else None, **fields)


def route_with(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop], **totals: Any) -> Route:
    """With its exposure, which is `None` with no threats, or on a path right through one."""
    if mission.threats:
        path = np.reshape([stop.position for stop in stops], (-1, 3))
        total = float(exposure(mission.threats, mission.exposure_rule, path[:-1], path[1:]).sum())
        total += orbit_exposure(mission, vehicle, stops)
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
    places = network.relaxed.places
    exactly = {(place.id, place.position[:2]): k for k, place in enumerate(places)}
    tours = []
    for v, (vehicle, legs) in enumerate(zip(network.fleet, network.legs, strict=True)):
        stops = routes.get(network.mission.vehicles[v].id, ())
        known = [
            (
                _copy(
                    network, v, exactly.get((s.id, s.position[:2]), network.index[s.id]), stops, k
                ),
                s,
            )
            for k, s in enumerate(stops)
            if s.id in network.index
        ]
        choices = [
            int(abs(legs.seconds(vehicle, (..., a, b)) - (to.arrival - at.departure)).argmin())
            for (a, at), (b, to) in itertools.pairwise(known)
        ]
        tours.append(Tour(tuple(place for place, _ in known), tuple(choices)))
    return tuple(tours)


def _copy(network: Network, v: int, place: int, stops: Sequence[Stop], k: int) -> int:
    """The copy of a place whose heading is nearest to that of stop `k`, or to its legs'."""
    if network.copies is None:
        return place
    copies = np.flatnonzero((network.copies.original == place) & network.equipped[v])
    if len(copies) < 2:
        return place
    parts = np.diff([stop.position[:2] for stop in stops[max(k - 1, 0) : k + 2]], axis=0)
    stated = stops[k].heading
    wanted = np.arctan2(parts[:, 1], parts[:, 0]) if stated is None else np.array([stated])
    return int(
        copies[angle_between(network.copies.heading[copies, None], wanted).sum(axis=1).argmin()]
    )


def _takeoff_delay(network: Network, airborne: Sequence[Step], state: Resources) -> float:
    """How long an aircraft should put off a sortie, so as to wait on the ground."""
    waited, slack = 0.0, math.inf
    for _, leg, place, stay, _ in airborne:
        if stay.lap and stay.opens:  # The tables allow it one more lap than its wait and dwell.
            stay = stay._replace(service=stay.service + stay.lap, lap=0.0)
        arrival, state = extend(state, leg, stay)
        if place is not None:
            start = max(arrival.time, stay.opens)
            waited = waited + start - arrival.time
            slack = min(slack, waited + float(network.closes[place]) - start)
    return max(0.0, min(waited, slack))
