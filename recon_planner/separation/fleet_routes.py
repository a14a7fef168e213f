"""A fleet's routes as one table of events, and the piece of route that begins at each."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Route, Stop, Vehicle
from recon_planner.model.flight import is_on_the_ground
from recon_planner.physics.orbit import orbit_centre


class RouteView:
    """One route, with what the mission says of its stops."""

    def __init__(self, mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> None:
        self.vehicle, self.stops = vehicle, stops
        named = {stop.id for stop in stops}
        by_id: dict[str | None, Depot | Poi] = {p.id: p for p in mission.places if p.id in named}
        self.places = [by_id.get(stop.id) for stop in stops]
        ends = 0, len(stops) - 1
        self.fills = [
            k in ends or (isinstance(place, Depot) and place.refuel)
            for k, place in enumerate(self.places)
        ]
        """By stop: whether a sortie begins or ends there."""
        self.stands = [
            is_on_the_ground(place) and (fills or vehicle.kind == "ground")
            for place, fills in zip(self.places, self.fills, strict=True)
        ]
        """By stop: whether it is at rest at a depot, and so exempt."""

    def least_stay(self, k: int) -> float:
        """The seconds of a stop that are not waiting, and so cannot be cut."""
        place, seconds = self.places[k], self.stops[k].departure - self.stops[k].arrival
        if self.vehicle.is_fixed_wing and not self.stands[k]:
            return seconds
        if isinstance(place, Poi):
            return min(place.dwell, seconds)
        on_the_way = place is not None and place.refuel and 0 < k < len(self.stops) - 1
        return min(place.refuel_time, seconds) if place and on_the_way else 0.0


class FleetRoutes:
    """Events 2k and 2k + 1 are the arrival at a stop and the departure from it, over all routes.

    The *piece* of an arrival is the stay there. That of a departure is the leg to the next stop.
    """

    def __init__(self, mission: Mission, routes: Sequence[Route]) -> None:
        fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
        self.mission = mission
        self.views = [RouteView(mission, fleet[r.vehicle], r.stops) for r in routes if r.stops]
        counts = [2 * len(view.stops) for view in self.views]
        self.first = np.cumsum([0, *counts])
        """By route: its first event. One more entry ends the last route."""
        self.route = np.repeat(np.arange(len(counts)), counts)
        stops = [stop for view in self.views for stop in view.stops]
        self.time = np.array([(stop.arrival, stop.departure) for stop in stops]).ravel()
        self.position = np.repeat(np.reshape([stop.position for stop in stops], (-1, 3)), 2, axis=0)
        self.is_leg = np.arange(len(self.time)) % 2 == 1
        self.start, self.end = self.position.copy(), np.roll(self.position, -1, axis=0)
        self.seconds = (np.roll(self.time, -1) - self.time) * self.is_leg
        """By piece. Zero for a stay, whose length is not yet settled."""
        self.radius = np.zeros(len(self.time))
        for k, stop in enumerate(stops):
            if stop.orbit:
                centre = orbit_centre(stop.position, stop.heading or 0.0, stop.orbit)
                self.start[2 * k] = self.end[2 * k] = centre
                self.radius[2 * k] = abs(stop.orbit)
        self.stands = np.repeat([down for view in self.views for down in view.stands], 2) > 0
        """By event."""

    @cached_property
    def counts(self) -> np.ndarray:
        """By piece: whether the rule applies to it."""
        moves = self.is_leg & (self.start != self.end).any(axis=1)
        counts = moves | ~self.stands | (self.is_leg & ~np.roll(self.stands, -1))
        counts[self.first[1:] - 1] = False
        return np.asarray(counts)

    def before(self, times: Mapping[str, float]) -> np.ndarray:
        """By event: whether it comes before its vehicle's time, if that has one."""
        by_route = np.array([times.get(view.vehicle.id, -np.inf) for view in self.views])
        return np.asarray(self.time < by_route[self.route])

    def vehicle_of(self, event: int) -> Vehicle:
        return self.views[int(self.route[event])].vehicle
