"""An exported path's heights above its take-off, and above the ground."""

import math

import numpy as np
import shapely

from recon_planner.formats.export.vehicle_path import Sortie, VehiclePath
from recon_planner.model.flight import height_band
from recon_planner.physics.clearance import clearances
from recon_planner.physics.elevation import ground_of


def above_takeoff(sortie: Sortie) -> list[float]:
    """By stop."""
    return [z - sortie.stops[0].position[2] for _, _, z in sortie.positions]


def above_ground(path: VehiclePath, sortie: Sortie) -> list[float]:
    """By stop: the most on the leg to it. Without `elevation`, the ground is the take-off's."""
    if (ground := ground_of(path.mission)) is None:
        return above_takeoff(sortie)
    positions = np.array(sortie.positions)
    _, most = clearances(ground, positions[:-1], positions[1:])
    return [0.0, *most.tolist()]


def return_height(path: VehiclePath, sortie: Sortie) -> int:
    """Metres above the take-off at which it can fly straight back from anywhere on the sortie.

    That clears the ground within the route's convex hull or, with no `elevation`, is its top.
    """
    if (ground := ground_of(path.mission)) is None:
        return math.ceil(max(above_takeoff(sortie)) - 1e-6)
    hull = shapely.MultiPoint(sortie.positions).convex_hull.buffer(ground.cell_size)
    x, y, z = ground.grid(hull.bounds)
    home = sortie.stops[0].position[2]
    top = float(np.fmax.reduce(z[shapely.intersects_xy(hull, x, y[:, None])], initial=home))
    return math.ceil(top - home + height_band(path.mission, path.vehicle)[0])
