"""The circles in which a fixed wing dwells and waits."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Mission, Stop, Vehicle, Wind
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure
from recon_planner.physics.wind import fuel_per_metre

WIDEST_CHORD = math.radians(10)
"""The most by which the heading changes between two stops of a fixed wing."""
LAP = np.linspace(0, math.tau, 37)
"""The angles turned at the waypoints of one lap."""
LAP_HEADINGS = np.column_stack([np.cos(LAP), np.sin(LAP), 0 * LAP])[1:]
"""Unit vectors, along each of which a lap goes equally far."""


def orbit_centre(position: ArrayLike, heading: ArrayLike, orbit: ArrayLike) -> Floats:
    """Of the circle that touches this track. `orbit` is its radius, positive to the left."""
    left = np.stack([-np.sin(heading), np.cos(heading), np.zeros(np.shape(heading))], axis=-1)
    return np.asarray(np.asarray(position) + np.asarray(orbit)[..., None] * left)


def lap_points(position: ArrayLike, heading: ArrayLike, orbit: float) -> Floats:
    """One lap from each position back to it, along the last axis but one."""
    headings = np.asarray(heading)[..., None] + math.copysign(1, orbit) * LAP
    return orbit_centre(orbit_centre(position, heading, orbit)[..., None, :], headings, -orbit)


def lap_seconds(
    mission: Mission, vehicle: Vehicle, orbit: float, wind_speed: float | None = None
) -> float:
    """What one lap takes, in the mean wind unless its speed is given."""
    return math.tau * abs(orbit) * lap_fuel(mission.wind, vehicle, wind_speed) / vehicle.speed


def lap_fuel(wind: Wind | None, vehicle: Vehicle, wind_speed: float | None = None) -> float:
    """For each metre of a lap."""
    if wind is None:
        return 1.0
    return float(fuel_per_metre(wind, vehicle.speed, LAP_HEADINGS, wind_speed).mean())


def orbit_metres(wind: Wind | None, vehicle: Vehicle, stays: ArrayLike) -> Floats:
    """Along the chords of the laps that fill these seconds in the mean wind."""
    arcs = np.multiply(stays, vehicle.speed / lap_fuel(wind, vehicle))
    return np.asarray(arcs * math.sin(WIDEST_CHORD / 2) / (WIDEST_CHORD / 2))


def orbit_exposure(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> float:
    """Of all the laps at these stops."""
    total = 0.0
    for stop in stops:
        if stop.orbit and stop.heading is not None and stop.departure > stop.arrival:
            lap = lap_points(stop.position, stop.heading, stop.orbit)
            each = exposure(mission.threats, mission.exposure_rule, lap[:-1], lap[1:]).sum()
            total += (
                each * (stop.departure - stop.arrival) / lap_seconds(mission, vehicle, stop.orbit)
            )
    return float(total)
