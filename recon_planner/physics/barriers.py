"""The areas that zones forbid: each keep-out zone, and all that lies outside `keep_in`."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Mission, Zone
from recon_planner.physics.distance import Floats

OUTSIDE_KEEP_IN = "the ground outside the keep-in zones"

_CIRCLE_SIDES = 1024  # The polygon then lies within 5 millionths of the radius of its circle.
_BORDER = 1.0


class Barrier(NamedTuple):
    """The area within `radius` of a polygon or a point."""

    name: str
    core: Geometry
    radius: float

    def rings(self) -> Iterator[Floats]:
        """The outline and the holes, each with the barrier on its left. A circle is its centre."""
        if not isinstance(self.core, shapely.Polygon):
            yield shapely.get_coordinates(self.core)
            return
        for i, corners in enumerate((self.core.exterior, *self.core.interiors)):
            ring = shapely.get_coordinates(corners)[:-1]
            ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
            x, y = (ring - ring[0]).T
            anticlockwise = x @ np.roll(y, -1) > y @ np.roll(x, -1)
            yield ring if anticlockwise == (i == 0) else ring[::-1]


def barriers(mission: Mission) -> list[Barrier]:
    """Outside the `keep_in_area`, they cover only a border around it, and its holes."""
    found = [
        Barrier(f"keep-out zone '{zone.id}'", _core(zone), zone.radius or 0.0)
        for zone in mission.keep_out
    ]
    if mission.keep_in:
        found += [Barrier(OUTSIDE_KEEP_IN, part, 0.0) for part in _outside(mission.keep_in)]
    return found


@functools.lru_cache(maxsize=4)
def keep_in_area(keep_in: Sequence[Zone]) -> Geometry:
    """The union of the zones. A circle counts as a polygon drawn inside it."""
    angles = np.arange(_CIRCLE_SIDES) * math.tau / _CIRCLE_SIDES
    unit = np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.union_all(
        [shapely.Polygon(unit * z.radius + z.centre) if z.radius else _core(z) for z in keep_in]
    )


@functools.lru_cache(maxsize=4)
def _outside(keep_in: Sequence[Zone]) -> tuple[Geometry, ...]:
    inside = keep_in_area(keep_in)
    west, south, east, north = inside.bounds
    frame = shapely.box(west - _BORDER, south - _BORDER, east + _BORDER, north + _BORDER)
    return tuple(shapely.get_parts(frame.difference(inside)))


def _core(zone: Zone) -> Geometry:
    return shapely.Point(zone.centre) if zone.centre else shapely.Polygon(zone.polygon, zone.holes)
