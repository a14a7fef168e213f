"""Poses beside zones and threats, through which a fixed wing can get round them."""

import math

import numpy as np
import shapely

from recon_planner.model import Mission
from recon_planner.physics.barriers import Barrier, barriers
from recon_planner.physics.distance import Floats

# In turn radii. An arc through a pose beside a right angle needs 0.3 of them to clear its sides.
_OFFSETS = (0.45, 0.08)
_MOST_POSES = 400
_MOST_THREATS = 10
_RINGS = (0.06, 0.2)  # In extents of the mission.
_ON_A_RING = 6


def beside_zones(mission: Mission, radius: float) -> Floats:
    """Rows of x, y and heading: both ways along the convex corners of the widened zones."""
    poses, zones = np.empty((0, 3)), barriers(mission)
    for offset in np.array(_OFFSETS) * radius if zones else ():
        while len(found := _round(zones, mission.clearance, offset)) > _MOST_POSES:
            offset *= 1.5
        poses = np.vstack([poses, found]) if len(poses) + len(found) <= _MOST_POSES else poses
    return poses


def beside_threats(mission: Mission, radius: float) -> Floats:
    """The same on rings round the strongest threats."""
    threats = sorted(mission.threats, key=lambda threat: -threat.strength)[:_MOST_THREATS]
    extent = np.ptp([place.position[:2] for place in mission.places], axis=0).max()
    angles = np.arange(_ON_A_RING) * math.tau / _ON_A_RING
    unit = np.column_stack([np.cos(angles), np.sin(angles)])
    rings = [
        _both_ways(threat.position[:2] + max(share * extent, radius) * unit, angles + math.pi / 2)
        for threat in threats
        for share in _RINGS
    ]
    return np.vstack([np.empty((0, 3)), *rings])


def _round(zones: list[Barrier], clearance: float, offset: float) -> Floats:
    # Drawn round the arcs, so that a simplified outline stays clear too.
    reaches = [(zone.radius + clearance) * 1.002 + offset for zone in zones]
    widened = shapely.union_all(shapely.buffer([z.core for z in zones], reaches, quad_segs=16))
    found = []
    for part in shapely.get_parts(shapely.simplify(widened, offset / 2)):
        for ring in Barrier("", part, 0.0).rings():
            x, y = (ring - np.roll(ring, 1, axis=0)).T
            into = np.arctan2(y, x)
            turn = (np.roll(into, -1) - into + math.pi) % math.tau - math.pi
            found.append(_both_ways(ring[turn > 0], (into + turn / 2)[turn > 0]))
    return np.vstack(found)


def _both_ways(points: Floats, headings: Floats) -> Floats:
    return np.vstack([np.column_stack([points, headings + turn]) for turn in (0, math.pi)])
