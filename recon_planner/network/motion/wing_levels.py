"""How high above uneven ground a fixed wing passes a point that has no height of its own."""

import math

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.model.flight import ground_turn_radius, height_band
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of

_DIRECTIONS = np.exp(1j * np.linspace(0, math.tau, 12, endpoint=False))
_RINGS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1])
_FURTHEST = 1000.0  # Metres, within which the ground counts.
_SPARE = 0.1  # Of the band: for bumps between the samples.


def levels_with_room(mission: Mission, vehicle: Vehicle, points: Floats, orbits: bool) -> Floats:
    """By point: the lowest z in the band from which it can clear the ground around, in any
    direction. Where there is none, it is midway between the ground above and that below."""
    ground, motion = ground_of(mission), vehicle.motion
    assert ground and motion
    (low, high), lap = height_band(mission, vehicle), 2 * ground_turn_radius(mission, vehicle)
    rate = min(motion.climb_rate or math.inf, motion.descent_rate or math.inf, vehicle.speed)
    slope = rate / (vehicle.speed + (mission.wind.speed if mission.wind else 0.0)) / 2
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
