"""Convex sets over the map, each as its support: how far it extends in each of `DIRECTIONS`."""

import numpy as np

from recon_planner.physics.distance import Floats

SIDES = 32
_ANGLES = np.arange(SIDES) * 2 * np.pi / SIDES
DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def hull(points: Floats) -> Floats:
    """Of these points, whose heights are left out."""
    return np.asarray((points[:, :2] @ DIRECTIONS.T).max(axis=0))


def lens(radius: float, centre: Floats, other_radius: float) -> Floats:
    """What a disc at the origin and one at `centre` have in common. They must meet."""
    away = float(np.linalg.norm(centre))
    own, other = radius * DIRECTIONS, centre + other_radius * DIRECTIONS
    support = np.minimum(radius, DIRECTIONS @ centre + other_radius)
    on_an_arc = (np.linalg.norm(own - centre, axis=1) <= other_radius) | (
        np.linalg.norm(other, axis=1) <= radius
    )
    if not abs(radius - other_radius) < away < radius + other_radius:
        return np.asarray(support)
    along = (away**2 + radius**2 - other_radius**2) / (2 * away)
    aside = np.sqrt(max(radius**2 - along**2, 0.0)) * centre[::-1] * [-1, 1]
    corners = np.array([along * centre + aside, along * centre - aside]) / away
    return np.where(on_an_arc, support, hull(corners))
