"""Where a fixed wing's climb-out ends, and its approach begins, over uneven ground."""

import math

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.model.flight import LONGEST_RUNWAY_LEG, height_band
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.network.motion.wing_levels import levels_with_room
from recon_planner.physics.clearance import clearances
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point

_RUNWAY_STEPS = 8  # For each length of the climb over flat ground.
_ROUGHNESS = 0.5  # Metres by which a raster may rise above a runway leg. The checker allows more.


def runway_top(
    mission: Mission, vehicle: Vehicle, depot: Point, heading: float, climbs: bool
) -> Point | None:
    """Where a straight climb from a depot ends, or a final approach to it begins.

    `None` if the ground is in the way, or rises or falls too fast for it to get into the band.
    """
    ground, aircraft = ground_of(mission), Aircraft.of(mission, vehicle)
    assert ground
    (low, high), sign = height_band(mission, vehicle), 1 if climbs else -1
    along = np.array([math.cos(heading), math.sin(heading), 0.0])
    per_metre = aircraft.level_figures(0 * along, along, 1.0)[1]
    rises = max(low, 1.0) * np.arange(1, LONGEST_RUNWAY_LEG * _RUNWAY_STEPS) / _RUNWAY_STEPS
    tops = depot + np.outer(sign * aircraft.fuel_to_climb(sign * rises) / per_metre, along)
    below, highest = ground.heights(*tops.T[:2]), depot[2] + rises + 1e-9
    level = np.maximum(levels_with_room(mission, vehicle, tops, orbits=False), depot[2])
    tops[:, 2] = np.minimum(level, highest)
    fits = (tops[:, 2] >= below + low - 1e-9) & (tops[:, 2] <= below + high)
    fits &= vehicle.ceiling is None or tops[:, 2] <= vehicle.ceiling
    if not fits.any():
        return None
    with_room = np.flatnonzero(fits & (level <= highest))
    own = depot[2] - ground.height(depot)
    for k in (*with_room[:1], np.flatnonzero(fits)[0]):
        (least,), (most,) = clearances(ground, depot, tops[k])
        if least >= min(own, 0.0) - _ROUGHNESS and most <= max(own, high):
            return tuple(tops[k].tolist())
    return None
