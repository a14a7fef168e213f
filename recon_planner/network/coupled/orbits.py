"""Where a fixed wing flies laps, which are its only way to dwell or wait in the air."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Poi
from recon_planner.model.flight import ground_turn_radius
from recon_planner.model.under_way import Anchor
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import lap_seconds, orbit_centre


class Orbits(NamedTuple):
    """By place, for one vehicle. All is zero where it has no clear orbit, or needs none."""

    lap: Floats
    """Seconds."""
    diameter: Floats
    station_distance: Floats
    """Of the orbit's furthest point from the ground station."""

    @classmethod
    def of(cls, mission: Mission, network: Network, v: int, positions: Floats) -> "Orbits":
        """`positions` are where the vehicle passes each place."""
        vehicle, orbit = mission.vehicles[v], network.legs[v].orbit
        if orbit is None or network.copies is None:
            return cls(*np.zeros((3, len(positions))))
        is_poi = [isinstance(p, Poi) and not isinstance(p, Anchor) for p in network.places]
        laps, radius = np.isfinite(orbit) & is_poi, ground_turn_radius(mission, vehicle)
        centres = orbit_centre(positions, network.copies.heading, orbit)
        east, north, up = (centres - (mission.radio.station if mission.radio else centres)).T
        furthest = np.hypot(np.hypot(east, north) + radius, up)
        lap = lap_seconds(mission, vehicle, radius)
        return cls(*(np.where(laps, figure, 0.0) for figure in (lap, 2 * radius, furthest)))

    def flying_only(self, network: Network, legs: Legs) -> Legs:
        """Less what the tables allow for laps beyond each dwell, for a solver that times laps."""
        if not self.lap.any():
            return legs
        speed, spare = network.fleet[network.legs.index(legs)].speed, np.zeros(len(self.lap))
        for place in np.flatnonzero(self.lap):
            lap, dwell = self.lap[place], network.service[place]
            rounded_up = lap * math.ceil(dwell / lap - 1e-9) - dwell
            spare[place] = speed * (lap if _opens_late(network.places[place]) else rounded_up)
        costs = legs.costs._replace(length=legs.fuel).map(lambda table: table - spare[:, None])
        costs.map(lambda table: np.fill_diagonal(table[0], 0.0))
        return replace(legs, fuel=costs.fuel, unit_seconds=costs.unit_seconds, reserves=costs[3:])


def _opens_late(place: object) -> bool:
    return isinstance(place, Poi) and bool(place.window and place.window[0])
