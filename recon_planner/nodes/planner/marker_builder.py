"""Dots, lines, triangles and labels as markers for RViz, sized to a mission."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from recon_planner.model import Mission
from recon_planner.nodes.conversions.common import to_point, to_pose
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point

Colour = tuple[int, int, int]

PLAIN = (240, 240, 240)
_PIECE = 4  # Units of size: the longest straight piece of what lies on hills.


class MarkerBuilder:
    """A `MarkerArray` that replaces the last one. Sizes are in 80ths of the mission's extent."""

    def __init__(self, mission: Mission, header: Any) -> None:
        points = [place.position for place in mission.places]
        points += [(x, y, points[0][2]) for area in mission.areas for x, y in area.polygon]
        self.unit = max(max(axis) - min(axis) for axis in zip(*points, strict=True)) / 80 or 0.1
        self._header, self._ground, self._level = header, ground_of(mission), points[0][2]
        self.drawn = [Marker(header=header, action=Marker.DELETEALL)]

    def dots(
        self, namespace: str, shape: int, colour: Colour, size: float, at: Iterable[Point]
    ) -> None:
        if points := [to_point(position) for position in at]:
            self._add(namespace, shape, colour, (size, size, size), points=points)

    def line(self, namespace: str, colour: Colour, width: float, through: Iterable[Point]) -> None:
        if len(points := [to_point(position) for position in through]) > 1:
            self._add(namespace, Marker.LINE_STRIP, colour, (width, 0, 0), points=points)

    def segments(self, namespace: str, colour: Colour, width: float, ends: Iterable[Point]) -> None:
        """Each two points make one."""
        if points := [to_point(position) for position in ends]:
            self._add(namespace, Marker.LINE_LIST, colour, (width, 0, 0), points=points)

    def triangles(self, namespace: str, colour: Colour, corners: Iterable[Point]) -> None:
        if points := [to_point(position) for position in corners]:
            self._add(namespace, Marker.TRIANGLE_LIST, colour, (0, 0, 0), points=points)
            self.drawn[-1].scale = Vector3(x=1.0, y=1.0, z=1.0)
            self.drawn[-1].color.a = 0.5

    def on_ground(self, points: Sequence[Point]) -> Sequence[Point]:
        """At a z of 0, or on the `elevation`. Where that is unknown, level with the first depot."""
        if not (self._ground and points):
            return [(point[0], point[1], 0.0) for point in points]
        x, y = np.transpose([point[:2] for point in points])
        z = np.nan_to_num(self._ground.heights(x, y), nan=self._level)
        return list(zip(x.tolist(), y.tolist(), z.tolist(), strict=True))

    def pieces(self, a: Point, b: Point, most: int = 40) -> list[Point]:
        """Points from one to the other, enough to follow the ground."""
        count = min(int(math.dist(a[:2], b[:2]) / (_PIECE * self.unit)) + 1, most)
        return np.linspace(a[:2], b[:2], count + 1).tolist() if self._ground and count else [a, b]

    def outline(self, namespace: str, colour: Colour, ring: Sequence[Point]) -> None:
        """A closed line on the ground."""
        sides = itertools.pairwise((*ring, ring[0]))
        points = [point for a, b in sides for point in self.pieces(a, b)[:-1]]
        self.line(namespace, colour, 0.3, self.on_ground([*points, ring[0]]))

    def label(self, namespace: str, text: str, at: Point) -> None:
        above = to_pose((at[0], at[1], at[2] + 2 * self.unit))
        self._add(namespace, Marker.TEXT_VIEW_FACING, PLAIN, (0, 0, 1.2), pose=above, text=text)

    def _add(self, namespace: str, shape: int, colour: Colour, size: Point, **fields: Any) -> None:
        red, green, blue = (part / 255 for part in colour)
        x, y, z = (side * self.unit for side in size)
        marker = Marker(header=self._header, ns=namespace, id=len(self.drawn), type=shape, **fields)
        marker.color = ColorRGBA(r=red, g=green, b=blue, a=1.0)
        marker.scale = Vector3(x=x, y=y, z=z)
        self.drawn.append(marker)
