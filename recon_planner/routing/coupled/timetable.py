"""What the solvers of a coupled mission return, and the routes that it stands for."""

import itertools
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Mission, Plan, Poi, Route, Vehicle
from recon_planner.physics.distance import Floats, distance
from recon_planner.routing.resources import Extension, resources_along
from recon_planner.routing.schedule import route_with, sortie_dry_chance, stop_with


class TimedStop(NamedTuple):
    """A stop, without its figures."""

    name: str
    """The id of the place that is there, or empty."""
    serves: bool
    """False for a waypoint."""
    position: tuple[float, float, float]
    arrival: float
    departure: float
    heading: float | None = None
    """Of a fixed wing."""
    orbit: float = 0.0
    """As in `Stop`, but 0 for none."""


TimedStops = tuple[TimedStop, ...]
Timetable = tuple[TimedStops, ...]
"""By vehicle. One that is not used has no stops."""


def timetable_of(mission: Mission, plan: Plan) -> Timetable:
    """A plan's stops. Those at places that this mission lacks become waypoints."""
    known = {place.id for place in mission.places}
    routes = {route.vehicle: route.stops for route in plan.routes}
    timetable = []
    for vehicle in mission.vehicles:
        stops: list[TimedStop] = []
        for stop in routes.get(vehicle.id, ()):
            name, rest = stop.id or stop.via or "", (stop.position, stop.arrival, stop.departure)
            pose = (stop.heading, stop.orbit or 0.0) if vehicle.is_fixed_wing else (None, 0.0)
            if name in known:
                stops.append(TimedStop(name, bool(stop.id), *rest, *pose))
            elif stop.id and stops and stops[-1].position == stop.position:  # It has been merged.
                stops[-1] = stops[-1]._replace(departure=stop.departure)
            else:
                stops.append(TimedStop("", False, *rest, *pose))
        timetable.append(tuple(stops))
    return tuple(timetable)


class RouteBuilder:
    """Builds the routes of one mission's timetables."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.places: dict[str, Depot | Poi] = {place.id: place for place in mission.places}
        self._stations = {depot.id for depot in mission.depots if depot.refuel}
        self._stated = {
            frozenset((link.from_, link.to)): link.distance
            for link in mission.links or ()
            if link.distance is not None
        }

    def lengths(self, stops: TimedStops) -> Floats:
        """Of the straight part into each stop after the first."""
        path = np.reshape([stop.position for stop in stops], (-1, 3))
        lengths = distance(self._mission.distance_rule, path[:-1], path[1:])
        for k, (a, b) in enumerate(itertools.pairwise(stops)):
            same = a.name and a.name == b.name and a.position == b.position
            lengths[k] = 0.0 if same else self._stated.get(frozenset((a.name, b.name)), lengths[k])
        return lengths

    def resources(self, vehicle: Vehicle, stops: TimedStops) -> list[Extension]:
        """The fuel on reaching and on leaving each stop."""
        return list(resources_along(vehicle, stops, self._landed(stops)))

    def route(self, vehicle: Vehicle, timed: TimedStops) -> Route:
        """The stops with their fuel and dry chances, and their totals."""
        lengths, states = self.lengths(timed), self.resources(vehicle, timed)
        next_landing = dict(itertools.pairwise(np.flatnonzero(self._landed(timed)).tolist()))
        stops, reward = [], 0.0
        for k, (stop, (arrival, _)) in enumerate(zip(timed, states, strict=True)):
            place, chance = self.places[stop.name] if stop.serves else None, None
            if last := next_landing.get(k):
                path, left = [s.position for s in timed[k : last + 1]], states[last].arrival.tank
                laps = sum(s.departure - s.arrival for s in timed[k:last] if s.orbit)
                chance = sortie_dry_chance(
                    self._mission, vehicle, path, lengths[k:last], left, laps
                )
            reward += place.reward_for(vehicle.id) if isinstance(place, Poi) else 0.0
            kind = "poi" if isinstance(place, Poi) else "depot" if place else "waypoint"
            at = {"position": stop.position, "arrival": stop.arrival, "departure": stop.departure}
            at |= {"heading": stop.heading, "orbit": stop.orbit or None}
            stops.append(stop_with(kind, stop.name or None, arrival.tank, **at, dry_chance=chance))
        fuel_used = states[-1].departure.fuel_used if states else 0.0
        totals = {"distance": float(lengths.sum()), "fuel_used": fuel_used, "reward": reward}
        return route_with(self._mission, vehicle, stops, **totals)

    def _landed(self, stops: TimedStops) -> list[bool]:
        ends = 0, len(stops) - 1
        return [k in ends or (s.serves and s.name in self._stations) for k, s in enumerate(stops)]
