"""The outlines of zones and of a map's obstacles, for testing many straight parts at once."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon_planner.jit import entry_point, vectorised
from recon_planner.model import Mission, Vehicle
from recon_planner.network.pathfinding.geometry import Point, X, Y, squared_distance
from recon_planner.network.pathfinding.path_batch import Flags, Ints, distinct, ranges
from recon_planner.physics.distance import Floats
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.occupancy import OccupancyMap, load_map

MARGIN = 3e-6
"""Metres beyond the clearance at which vertices stand. Paths keep at least half of it."""

_MAX_BUCKETS_ACROSS = 256
_X0, _Y0, _X1, _Y1, _RADIUS = range(5)  # The columns of `WallIndex.walls`.


class WallIndex(NamedTuple):
    """Walls, listed in every square bucket that they reach. A wall is a segment with a radius."""

    walls: Floats
    """Rows of x, y, x, y, radius. Those of bucket b run from `first[b]` to `first[b + 1]`."""
    first: Ints
    west: float
    south: float
    side: float
    columns: int
    rows: int


class Walls:
    """What one vehicle must not cross. A part wholly inside an obstacle crosses nothing."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        self._exact = Obstacles(mission, vehicle)
        self.grid = load_map(mission.map) if mission.map and vehicle.kind == "ground" else None
        self.map_clearance = mission.clearance + vehicle.radius
        walls = [np.empty((0, 5))]
        self.barriers = self._exact.barriers
        for barrier in self.barriers:
            radius = mission.clearance + barrier.radius
            walls += [_walls(ring, np.roll(ring, -1, axis=0), radius) for ring in barrier.rings()]
        if self.grid is not None:
            walls += [_walls(*ends, self.map_clearance) for ends in _outline(self.grid)]
        self.index = _build_index(np.concatenate(walls))

    def admits(self, positions: Floats) -> Flags:
        """Whether the vehicle may stand at each."""
        if not len(self.index.walls):
            return np.ones(len(positions), bool)
        return np.array([not self._exact.blocker(at, at) for at in positions.tolist()], bool)

    def clear(self, a: Floats, b: Floats, may_touch: Flags | bool = False) -> Flags:
        """Whether each part keeps the safety margin or, if it `may_touch`, is allowed at all."""
        distances = np.empty(len(a))
        _wall_distances(self.index, np.ascontiguousarray(a), np.ascontiguousarray(b), distances)
        clear = distances > MARGIN / 2
        for i in np.flatnonzero(may_touch & ~clear & (distances >= -MARGIN / 2)):
            clear[i] = not self._exact.blocker(a[i].tolist(), b[i].tolist())
        return clear


def _walls(a: Floats, b: Floats, radius: float) -> Floats:
    return np.column_stack([a, b, np.full(len(a), radius)])


def _outline(grid: OccupancyMap) -> Iterator[tuple[Floats, Floats]]:
    """The ends of each run of cell sides that separates free space from the rest."""
    blocked = np.pad(grid.blocked, 1, constant_values=True)
    for cells, order in ((blocked, [1, 0]), (blocked.T, [0, 1])):
        sides = cells[1:] != cells[:-1]
        ends = grid.to_metres(np.argwhere(sides[:, 1:] != sides[:, :-1])[:, order])
        yield ends[::2], ends[1::2]


def _build_index(walls: Floats) -> WallIndex:
    if not len(walls):
        return WallIndex(walls, np.zeros(2, np.int64), 0.0, 0.0, 1.0, 1, 1)
    a, b, reach = walls[:, :_X1], walls[:, _X1:_RADIUS], walls[:, _RADIUS:] + 2 * MARGIN
    low, high = (np.minimum(a, b) - reach).min(axis=0), (np.maximum(a, b) + reach).max(axis=0)
    across = min(math.sqrt(len(walls)) * 2, _MAX_BUCKETS_ACROSS)
    side = max(float((high - low).max()) / across, float(np.median(reach)))
    columns, rows = (int(cells) + 1 for cells in (high - low) / side)

    # A long slanting wall is indexed piece by piece, or it would fill its whole bounding box.
    pieces = (np.abs(b - a).min(axis=1) / side).astype(np.int64) + 1
    wall = np.repeat(np.arange(len(walls)), pieces)
    delta = ((b - a) / pieces[:, None])[wall]
    start = a[wall] - low + ranges(0 * pieces, pieces)[:, None] * delta
    least = ((np.minimum(start, start + delta) - reach[wall]) / side).astype(np.int64)
    most = ((np.maximum(start, start + delta) + reach[wall]) / side).astype(np.int64)
    wide, tall = (np.minimum(most, (columns - 1, rows - 1)) - least + 1).T
    piece = np.repeat(np.arange(len(wall)), wide * tall)
    right, up = np.divmod(ranges(0 * wide, wide * tall), tall[piece])
    bucket = (least[piece, 0] + right) * rows + least[piece, 1] + up
    bucket, wall = np.divmod(distinct(bucket * len(walls) + wall[piece]), len(walls))
    first = np.searchsorted(bucket, np.arange(columns * rows + 1)).astype(np.int64)
    return WallIndex(walls[wall], first, float(low[0]), float(low[1]), side, columns, rows)


@vectorised
def wall_distance(index: WallIndex, ax: float, ay: float, bx: float, by: float) -> float:
    """The distance between a segment and the walls. It is exact only within `MARGIN` of zero."""
    if bx < ax:
        ax, ay, bx, by = bx, by, ax, ay
    dx, dy, walls, least = bx - ax, by - ay, index.walls, MARGIN
    length = math.sqrt(dx * dx + dy * dy)
    u0, u1 = (ax - index.west) / index.side, (bx - index.west) / index.side
    v0, v1 = (ay - index.south) / index.side, (by - index.south) / index.side
    if u1 < 0 or u0 > index.columns:
        return least
    for column in range(int(max(u0, 0.0)), int(min(u1, index.columns - 1.0)) + 1):
        enters = v0 if column <= u0 else v0 + (v1 - v0) * (column - u0) / (u1 - u0)
        leaves = v1 if column + 1 >= u1 else v0 + (v1 - v0) * (column + 1 - u0) / (u1 - u0)
        low = int(min(max(min(enters, leaves), 0.0), index.rows - 1.0)) + column * index.rows
        high = int(min(max(enters, leaves, 0.0), index.rows - 1.0)) + column * index.rows
        for w in range(index.first[low], index.first[high + 1]):
            px, py = walls[w, _X0] - ax, walls[w, _Y0] - ay
            qx, qy = walls[w, _X1] - ax, walls[w, _Y1] - ay
            p, q, reach = dx * py - dy * px, dx * qy - dy * qx, walls[w, _RADIUS] + MARGIN
            if min(p, q) > reach * length or max(p, q) < -reach * length:
                continue
            if min(px, qx) > dx + reach or max(px, qx) < -reach:
                continue
            ex, ey = qx - px, qy - py
            a, b = ey * px - ex * py, ex * (dy - py) - ey * (dx - px)
            near = min(squared_distance(px, py, dx, dy), squared_distance(qx, qy, dx, dy))
            near = min(near, squared_distance(-px, -py, ex, ey))
            near = min(near, squared_distance(dx - px, dy - py, ex, ey))
            crosses = p * q < 0 and a * b < 0
            least = min(least, (-1.0 if crosses else 1.0) * math.sqrt(near) - walls[w, _RADIUS])
            if least < -MARGIN / 2:
                return least
    return least


@vectorised
def is_clear(index: WallIndex, a: Point, b: Point) -> bool:
    """Whether a part keeps the safety margin."""
    return wall_distance(index, a[X], a[Y], b[X], b[Y]) > MARGIN / 2


@entry_point
def _wall_distances(index: WallIndex, a: Floats, b: Floats, out: Floats) -> None:
    """For each part, the distance between it and the walls."""
    for i in range(len(out)):
        out[i] = wall_distance(index, a[i, X], a[i, Y], b[i, X], b[i, Y])
