"""Whether a straight path obeys the zones and keeps clear of the map. Height is ignored."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from recon_planner.model import Mission, Vehicle
from recon_planner.physics.barriers import OUTSIDE_KEEP_IN, Barrier, barriers, keep_in_area
from recon_planner.physics.distance import Floats
from recon_planner.physics.occupancy import OccupancyMap, load_map

TOLERANCE = 1e-6
"""Metres by which a path may be nearer to an obstacle than it should."""

_MAP = "the map"
_CORRIDOR = 100 * TOLERANCE
_SEAM = TOLERANCE / 10  # Obstacles apart only by rounding error are joined by growing this much.
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class Obstacles:
    """What one vehicle must keep away from."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        self.barriers = barriers(mission)
        self._cores = np.array([barrier.core for barrier in self.barriers], dtype=object)
        self._radii = np.array([barrier.radius for barrier in self.barriers])
        self._bounds = keep_in_area(mission.keep_in).bounds if mission.keep_in else None
        self._clearance = mission.clearance
        self._map = load_map(mission.map) if mission.map and vehicle.kind == "ground" else None
        self._map_clearance = mission.clearance + vehicle.radius

    def blocker(self, origin: Sequence[float], target: Sequence[float]) -> str | None:
        """What is in the way between two positions, if anything. Equal ones test a point."""
        ends = np.array([origin[:2], target[:2]], dtype=float)
        if self._bounds and _outside_bounds(self._bounds, ends):
            return OUTSIDE_KEEP_IN
        path = shapely.Point(ends[0]) if (ends[0] == ends[1]).all() else shapely.LineString(ends)
        touched: list[tuple[str, Geometry]] = []
        distances = shapely.distance(self._cores, path) - self._radii
        for i in np.flatnonzero(distances <= max(self._clearance, TOLERANCE)):
            name, core, radius = barrier = self.barriers[i]
            if distances[i] < self._clearance - TOLERANCE:
                return name
            if self._clearance <= TOLERANCE:
                touched.append((name, _sector(barrier, path) if radius else core))
        if self._map is not None:
            if _leaves_map(self._map, ends):
                return _MAP
            squares = _cells_near(self._map, ends, self._map_clearance + _CORRIDOR)
            nearest = shapely.distance(squares, path).min(initial=np.inf)
            if nearest < self._map_clearance - TOLERANCE:
                return _MAP
            if self._map_clearance <= TOLERANCE and nearest <= TOLERANCE:
                touched.append((_MAP, shapely.union_all(squares)))
        if not touched or _only_touches(path, [shape for _, shape in touched]):
            return None
        alone = (name for name, shape in touched if not _only_touches(path, [shape]))
        return next(alone, " and ".join(dict(touched)))


def _outside_bounds(bounds: Sequence[float], ends: Floats) -> bool:
    return bool((ends + TOLERANCE < bounds[:2]).any() or (ends - TOLERANCE > bounds[2:]).any())


def _sector(circle: Barrier, path: Geometry) -> Geometry:
    """The part of a circle that a path touches, as a polygon true to well within the tolerance."""
    centre, nearest = shapely.get_coordinates(shapely.shortest_line(circle.core, path))
    radius, (east, north) = circle.radius, nearest - centre
    half = min(8 * math.sqrt(TOLERANCE / radius), 1.0)
    angles = math.atan2(north, east) + np.linspace(-half, half, 65)
    arc = centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon([centre, *arc])


def _only_touches(path: Geometry, shapes: Sequence[Geometry]) -> bool:
    """Whether a path that touches these shapes neither enters one nor passes between two.

    Distance cannot tell, being zero in every case. But only for a path that touches is the free
    area in a thin corridor around it all of one piece, with the whole path on it.
    """
    nearby = shapely.intersection(shapes, shapely.buffer(path, 2 * _CORRIDOR, quad_segs=2))
    solid = shapely.union_all(shapely.buffer(nearby, _SEAM, quad_segs=2))
    free = shapely.get_parts(shapely.buffer(path, _CORRIDOR, quad_segs=2).difference(solid))
    beside = free[shapely.distance(free, path) <= TOLERANCE]
    return len(beside) == 1 and bool(beside[0].buffer(TOLERANCE).covers(path))


def _leaves_map(grid: OccupancyMap, ends: Floats) -> bool:
    cells, slack = grid.to_cells(ends), TOLERANCE / grid.resolution
    return bool((cells < -slack).any() or (cells > np.add(grid.blocked.shape[::-1], slack)).any())


def _cells_near(grid: OccupancyMap, ends: Floats, metres: float) -> NDArray[np.object_]:
    """Every blocked cell within `metres` of a path on the map, and a few more, as polygons.

    A border of blocked cells stands for the outside of the map.
    """
    cells, reach = grid.to_cells(ends), metres / grid.resolution
    steep = abs(cells[1, 1] - cells[0, 1]) > abs(cells[1, 0] - cells[0, 0])
    # Scan along the axis that the path follows more closely, so that each row has few cells.
    blocked, cells = (grid.blocked, cells[:, ::-1]) if steep else (grid.blocked.T, cells)
    (u0, v0), (u1, v1) = sorted(cells.tolist())
    long, wide = blocked.shape
    slope = (v1 - v0) / (u1 - u0) if u1 > u0 else 0.0
    along = np.arange(max(math.floor(u0 - reach), -1), min(math.floor(u1 + reach), long) + 1)
    half = reach * math.hypot(1, slope) + abs(slope) / 2
    lowest = np.floor(v0 + slope * (along + 0.5 - u0) - half).clip(-1, wide).astype(int)
    across = lowest[:, None] + np.arange(min(math.ceil(2 * half), wide + 1) + 1)
    inside = (along >= 0)[:, None] & (along < long)[:, None] & (across >= 0) & (across < wide)
    found = blocked[along.clip(0, long - 1)[:, None], across.clip(0, wide - 1)] | ~inside
    row, offset = np.nonzero(found & (across <= wide))
    corners = np.column_stack([along[row], across[row, offset]])[:, None] + _CORNERS
    return np.asarray(shapely.polygons(grid.to_metres(corners[..., ::-1] if steep else corners)))
