"""Where lines may lie, and where a fixed wing may end one."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.physics.coverable import polygons_of
from recon_planner.physics.distance import Floats

_WIDER = 1.02  # Than the turn radius, for the arcs that a buffer cuts short.


def edges_of(region: Geometry) -> Floats:
    """By edge, end and axis. Each has the region on its right."""
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(region)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])


class Turns(NamedTuple):
    """The laps that a fixed wing has room for."""

    radius: float
    centres: Geometry
    edges: Floats
    """Of `centres`."""


class Room(NamedTuple):
    """The free space around an area."""

    free: Geometry
    edges: Floats
    turns: Turns | None

    @classmethod
    def around(cls, region: Geometry, free: Geometry, spacing: float, radius: float) -> "Room":
        """`radius` is that of a fixed wing's turns, or else 0."""
        frame = region.envelope.buffer(2 * spacing + 6 * radius, join_style="mitre")
        free, turns = polygons_of(free.intersection(frame)), None
        if radius:
            centres = free.buffer(-_WIDER * radius)
            turns = Turns(radius, centres, edges_of(centres))
        return cls(free, edges_of(free), turns)

    def may_end(self, points: Floats, along: Floats) -> NDArray[np.bool_]:
        """By point of a line with this direction: whether there is room to turn there."""
        if self.turns is None:
            return np.ones(len(points), dtype=bool)
        aside = along[::-1] * (-1, 1) * self.turns.radius / np.hypot(*along)
        left, right = (shapely.points(points + side) for side in (aside, -aside))
        return np.asarray(shapely.distance(self.turns.centres, [left, right]).min(axis=0) < 1e-6)
