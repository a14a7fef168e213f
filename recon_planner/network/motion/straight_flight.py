"""A fixed wing that could turn on the spot. Its legs are for bounds, and are never flown."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.model.flight import ground_turn_radius, is_on_the_ground
from recon_planner.model.under_way import Anchor
from recon_planner.network.legs import Legs, is_metric
from recon_planner.network.motion.heights import passed_points
from recon_planner.physics.orbit import lap_seconds


def straight_flight_legs(
    mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi], level_legs: Legs
) -> Legs:
    """With take-off, landing, climbs and the least orbits added to legs that have no heights."""
    motion = vehicle.motion
    assert motion
    landed = np.array([is_on_the_ground(place) for place in places])
    z = np.array([place.position[2] for place in places])
    z = np.where(landed, z, [passed_points(mission, vehicle, place)[0][2] for place in places])
    rise = z - z[:, None]
    climb = np.maximum(
        rise / (motion.climb_rate or np.inf), -rise / (motion.descent_rate or np.inf)
    )
    lap = lap_seconds(mission, vehicle, ground_turn_radius(mission, vehicle))
    # A wait for a window may take up the rest of a lap, and a tighter orbit is not allowed.
    orbits = np.array([max(lap - _dwell(place), 0.0) if _dwell(place) else 0.0 for place in places])
    leaving, arriving = orbits + landed * motion.takeoff_time, landed * motion.landing_time
    fuel = np.maximum(level_legs.fuel, climb * vehicle.speed)
    fuel += (leaving[:, None] + arriving) * vehicle.speed
    np.fill_diagonal(fuel[0], 0.0)
    figures = {"fuel": fuel, "unit_seconds": fuel, "reserves": (fuel, fuel)}
    metric = level_legs.metric and is_metric(fuel)
    return replace(level_legs, **figures, metric=metric, symmetric=False)


def _dwell(place: Depot | Poi) -> float:
    """Of a POI at which every lap is for the dwell."""
    if not isinstance(place, Poi) or isinstance(place, Anchor):
        return 0.0
    return 0.0 if (place.window or (0, math.inf))[0] else place.dwell
