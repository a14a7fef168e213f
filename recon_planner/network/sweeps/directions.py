"""The directions and offsets that are worth trying for the lines over a region."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model.limits import MAX_LINES
from recon_planner.network.sweeps.bands import Bands, axes
from recon_planner.network.sweeps.room import Room
from recon_planner.physics.distance import Floats

_SAME_ANGLE = math.radians(1.0)
_COMPASS = np.arange(60) * math.pi / 60


def line_counts(edges: Floats, angles: Floats, spacing: float) -> Floats:
    """By angle: about how many lines the region with these edges needs. Each has two ends."""
    across = (edges[:, 1] - edges[:, 0]) @ np.array([-np.sin(angles), np.cos(angles)])
    return np.asarray(np.abs(across).sum(axis=0) / (2 * spacing))


def fewest_lines(edges: Floats, spacing: float) -> int:
    """Of any one direction."""
    return math.ceil(float(line_counts(edges, np.array([leanest_angle(edges)]), spacing)[0]) - 1e-9)


def edge_angles(edges: Floats, most: int) -> list[float]:
    """Those of the longest edges, longest first, and no two alike."""
    east, north = (edges[:, 1] - edges[:, 0]).T
    longest = np.argsort(-np.hypot(east, north), kind="stable")[: 8 * most]
    return distinct(np.arctan2(north, east)[longest].tolist())[:most]


def distinct(angles: list[float]) -> list[float]:
    """From 0 to π, without those that are like an earlier one."""
    kept: list[float] = []
    for angle in angles:
        if all(abs(math.remainder(angle - other, math.pi)) > _SAME_ANGLE for other in kept):
            kept.append(angle % math.pi)
    return kept


def leanest_angle(edges: Floats) -> float:
    """That which needs the fewest lines: of a long edge, or to within a few degrees."""
    angles = np.append(edge_angles(edges, 8), _COMPASS)
    return float(angles[line_counts(edges, angles, 1.0).round(6).argmin()])


def offsets(edges: Floats, angle: float, spacing: float) -> Iterator[Bands]:
    """Spread evenly, which leaves the most overlap; then full bands from either side, and from
    the longest edge of this direction. There are none if it needs too many lines."""
    if line_counts(edges, np.array([angle]), spacing)[0] > MAX_LINES + 1e-6:
        return
    across = edges @ axes(angle)[:, 1]
    low, high = float(across.min()), float(across.max())
    count = math.ceil((high - low) / spacing - 1e-9)
    width = (high - low) / count if count > 1 else spacing
    yield Bands(angle, low if count > 1 else (low + high - spacing) / 2, width)
    lengths = np.hypot(*(edges[:, 1] - edges[:, 0]).T)
    parallel = np.abs(across[:, 1] - across[:, 0]) <= _SAME_ANGLE * lengths
    inner = float(across[(lengths * parallel).argmax()].mean()) if parallel.any() else low
    tried = [low] * (count > 1 and width > spacing * (1 - 1e-6))
    for side in (low, high, inner):
        if all(abs(math.remainder(side - other, spacing)) > 1e-3 * spacing for other in tried):
            tried.append(side)
            yield Bands(angle, side, spacing)


def towards(part: Geometry, room: Room, spacing: float) -> Iterator[Bands]:
    """Through the free point that is nearest to a part beside an obstacle."""
    inside = part.representative_point()
    point, nearest = shapely.get_coordinates(shapely.shortest_line(inside, room.free))
    east, north = (nearest - point).tolist()
    for turn in (0.0, math.pi / 4, math.pi / 2, -math.pi / 4):
        angle = (math.atan2(north, east) + turn) % math.pi
        through = nearest + 0.02 * (nearest - point)
        yield Bands(angle, float(through @ axes(angle)[:, 1]) - spacing / 2, spacing)
