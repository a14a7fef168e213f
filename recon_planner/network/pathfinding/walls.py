"""The outlines of zones and of a map's obstacles, for testing many straight parts at once."""

import math
from collections.abc import Iterator

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.network.pathfinding import kernels
from recon_planner.network.pathfinding.kernels import MARGIN, WallIndex
from recon_planner.network.pathfinding.path_batch import Courses, Flags, distinct, ranges
from recon_planner.physics.distance import Floats
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.occupancy import OccupancyMap, load_map

_MOST_BUCKETS_ACROSS = 256
_SPARE_POINTS = 24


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
        self.index = _file(np.concatenate(walls))

    def admits(self, positions: Floats) -> Flags:
        """Whether the vehicle may stand at each."""
        if not len(self.index.walls):
            return np.ones(len(positions), bool)
        return np.array([not self._exact.blocker(at, at) for at in positions.tolist()], bool)

    def clear(self, a: Floats, b: Floats, may_touch: Flags | bool = False) -> Flags:
        """Whether each part keeps the safety margin or, if it `may_touch`, is allowed at all."""
        gaps = np.empty(len(a))
        kernels.gaps(self.index, np.ascontiguousarray(a), np.ascontiguousarray(b), gaps)
        clear = gaps > MARGIN / 2
        for i in np.flatnonzero(may_touch & ~clear & (gaps >= -MARGIN / 2)):
            clear[i] = not self._exact.blocker(a[i].tolist(), b[i].tolist())
        return clear

    def polish(
        self,
        courses: Courses,
        worth: Floats,
        rounds: int,
        threats: Floats | None = None,
        prices: Floats | float = 0.0,
    ) -> Courses:
        """Lower each one's length plus priced exposure. A turning point must save its `worth`."""
        threats = np.empty((4, 0)) if threats is None else threats
        counts, ends = courses.counts, courses.first[1:]
        first, points = courses.first, courses.points.copy()
        if rounds:
            first = first + _SPARE_POINTS * np.arange(len(first))
            points = np.insert(points, np.repeat(ends, _SPARE_POINTS), 0.0, axis=0)
        near = np.empty((5, threats.shape[1] + kernels.LANES))
        prices = np.full(len(counts), prices)
        kernels.polish(self.index, threats, near, points, first, counts, prices, worth, rounds)
        points = points.take(ranges(first[:-1], counts), axis=0)
        return Courses.of(courses.pair, counts, points).levelled()


def _walls(a: Floats, b: Floats, radius: float) -> Floats:
    return np.column_stack([a, b, np.full(len(a), radius)])


def _outline(grid: OccupancyMap) -> Iterator[tuple[Floats, Floats]]:
    """The ends of each run of cell sides that parts free ground from the rest."""
    blocked = np.pad(grid.blocked, 1, constant_values=True)
    for cells, order in ((blocked, [1, 0]), (blocked.T, [0, 1])):
        sides = cells[1:] != cells[:-1]
        ends = grid.to_metres(np.argwhere(sides[:, 1:] != sides[:, :-1])[:, order])
        yield ends[::2], ends[1::2]


def _file(walls: Floats) -> WallIndex:
    if not len(walls):
        return WallIndex(walls, np.zeros(2, np.int64), 0.0, 0.0, 1.0, 1, 1)
    a, b, reach = walls[:, :2], walls[:, 2:4], walls[:, 4:] + 2 * MARGIN
    low, high = (np.minimum(a, b) - reach).min(axis=0), (np.maximum(a, b) + reach).max(axis=0)
    across = min(math.sqrt(len(walls)) * 2, _MOST_BUCKETS_ACROSS)
    side = max(float((high - low).max()) / across, float(np.median(reach)))
    columns, rows = (int(cells) + 1 for cells in (high - low) / side)

    # A long slanting wall is filed piece by piece, or it would fill its whole bounding box.
    pieces = (np.abs(b - a).min(axis=1) / side).astype(np.int64) + 1
    wall = np.repeat(np.arange(len(walls)), pieces)
    step = ((b - a) / pieces[:, None])[wall]
    start = a[wall] - low + ranges(0 * pieces, pieces)[:, None] * step
    least = ((np.minimum(start, start + step) - reach[wall]) / side).astype(np.int64)
    most = ((np.maximum(start, start + step) + reach[wall]) / side).astype(np.int64)
    wide, tall = (np.minimum(most, (columns - 1, rows - 1)) - least + 1).T
    piece = np.repeat(np.arange(len(wall)), wide * tall)
    right, up = np.divmod(ranges(0 * wide, wide * tall), tall[piece])
    bucket = (least[piece, 0] + right) * rows + least[piece, 1] + up
    bucket, wall = np.divmod(distinct(bucket * len(walls) + wall[piece]), len(walls))
    first = np.searchsorted(bucket, np.arange(columns * rows + 1)).astype(np.int64)
    return WallIndex(walls[wall], first, float(low[0]), float(low[1]), side, columns, rows)
