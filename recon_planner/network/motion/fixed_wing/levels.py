"""How high above uneven ground a fixed wing passes a point, and begins or ends its runway leg."""

import math

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.model.flight import LONGEST_RUNWAY_LEG, ground_turn_radius, height_band
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.physics.clearance import clearances
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point

_DIRECTIONS = np.exp(1j * np.linspace(0, math.tau, 12, endpoint=False))
_RINGS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1])
_FURTHEST = 1000.0  # Metres, within which the ground counts.
_SPARE = 0.1  # Of the band: for bumps between the samples.
_RUNWAY_STEPS = 8  # For each length of the climb over flat ground.
_ROUGHNESS = 0.5  # Metres by which a raster may rise above a runway leg. The checker allows more.


def levels_with_room(mission: Mission, vehicle: Vehicle, points: Floats, orbits: bool) -> Floats:
    """By point: the lowest z in the band from which it can clear the ground around, in any
    direction. Where there is none, it is midway between the ground above and that below."""
    ground, aircraft = ground_of(mission), Aircraft.of(mission, vehicle)
    assert ground
    (low, high), lap = height_band(mission, vehicle), 2 * ground_turn_radius(mission, vehicle)
    slope = min(aircraft.climb_rate, aircraft.descent_rate) / (1 + aircraft.wind) / 2
    radii = np.repeat(_RINGS * max(min((high - low) / slope, _FURTHEST), lap), len(_DIRECTIONS))
    around = (points[:, :2] @ (1, 1j))[:, None] + radii * np.tile(_DIRECTIONS, len(_RINGS))
    z = ground.heights(around.real, around.imag)
    below = z[:, 0]
    z, gained = np.where(np.isnan(z), below[:, None], z), slope * (radii - lap * orbits).clip(0)
    spare = np.minimum(np.ptp(z, axis=1), _SPARE * (high - low))
    least, most = (z - gained).max(axis=1) + low + spare, (z + gained).min(axis=1) + high
    level = np.minimum(least, (least + most) / 2).clip(below + low + spare, below + high - spare)
    ceiling = math.inf if vehicle.ceiling is None else vehicle.ceiling
    return np.asarray(np.maximum(np.minimum(level, ceiling), below + low))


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
