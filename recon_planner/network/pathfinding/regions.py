"""A sparse roadmap of an occupancy map that loses none of its doors.

Regions grow from a lattice of seeds, cell by cell, wherever the vehicle fits. Two regions that
meet are joined along the cells that they grew by, so the roadmap connects all that the cells do.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from recon_planner.jit import entry_point
from recon_planner.network.pathfinding.geometry import X, Y
from recon_planner.network.pathfinding.path_batch import (
    Ints,
    PathBatch,
    chains,
    distinct,
    lengths,
    ranges,
)
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.smoothing import smooth
from recon_planner.network.pathfinding.walls import MARGIN, WallIndex, Walls, wall_distance
from recon_planner.physics.distance import Floats
from recon_planner.physics.occupancy import OccupancyMap

_MIN_CELLS = 40_000  # A coarse map's cells are divided, so that less spare width is needed.
_MAX_SEEDS = 6000
_SEEDS_TIMES_PLACES = 600_000
_MAX_CORNERS = 3000
_NEIGHBOURS = 20
_ORIGIN, _RIGHT, _UP = range(3)  # The rows of a frame: the centre of cell 0, and two offsets.


class _Cells(NamedTuple):
    """The map's cells, each divided `fine` times each way, and numbered row by row."""

    grid: OccupancyMap
    fine: int

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.grid.blocked.shape
        return rows * self.fine, columns * self.fine

    def centres(self, cells: Ints) -> Floats:
        row, column = np.divmod(cells, self.shape[1])
        flat = self.grid.to_metres((np.column_stack([column, row]) + 0.5) / self.fine)
        return np.column_stack([flat, np.zeros(len(cells))])


def map_roadmap(walls: Walls, grid: OccupancyMap, places: Roadmap) -> Roadmap:
    """The places, the seeds, and vertices in the doors and at the corners between them."""
    cells = _Cells(grid, min(math.ceil(math.sqrt(_MIN_CELLS / grid.blocked.size)), 8))
    count = len(places.nodes)
    place, entry = _entries(walls, cells, places)
    most = min(max(_SEEDS_TIMES_PLACES // count, 1000), _MAX_SEEDS)
    seeds = distinct(np.concatenate([entry, _lattice(walls, cells, most)]))
    roadmap = places.with_nodes(cells.centres(seeds))
    u, v, joins = _joins(walls, cells, seeds)

    # Number the points of each join: a seed, new nodes, and the other seed.
    inner = ranges(joins.first[:-1] + 1, joins.counts - 2)
    node = np.empty(len(joins.points), np.int64)
    node[inner] = len(roadmap.nodes) + np.arange(len(inner))
    node[joins.first[:-1]], node[joins.first[1:] - 1] = count + u, count + v
    parts = joins.parts()
    roadmap = roadmap.with_nodes(joins.points[inner]).with_nodes(_corners(walls, grid))
    roadmap = roadmap.with_edges(
        walls,
        np.concatenate([place, node[parts]]),
        np.concatenate([count + np.searchsorted(seeds, entry), node[parts + 1]]),
    )
    return roadmap.with_neighbours(walls, _NEIGHBOURS, count)


def _entries(walls: Walls, cells: _Cells, places: Roadmap) -> tuple[Ints, Ints]:
    """The places that see the centre of a free cell close by, and the nearest such cell."""
    place = np.repeat(np.flatnonzero(places.admitted), 25)
    around = np.tile(np.argwhere(np.ones((5, 5))) - 2, (len(place) // 25, 1))
    at = places.nodes[place]
    column, row = (np.floor(cells.grid.to_cells(at[:, :2]) * cells.fine) + around).astype(int).T
    cell = np.asarray(np.ravel_multi_index((row, column), cells.shape, mode="clip"))
    centre = cells.centres(cell)
    seen = np.flatnonzero(walls.clear(centre, centre) & walls.clear(at, centre, may_touch=True))
    seen = seen[np.argsort(lengths(at, centre)[seen], kind="stable")]
    nearest = seen[np.unique(place[seen], return_index=True)[1]]
    return place[nearest], cell[nearest]


def _lattice(walls: Walls, cells: _Cells, most: int) -> Ints:
    blocked, (rows, columns) = cells.grid.blocked, cells.shape
    free = (blocked.size - np.count_nonzero(blocked)) * cells.fine**2
    stride = max(math.ceil(math.sqrt(free / most)), 5)
    row, column = np.mgrid[stride // 2 : rows : stride, stride // 2 : columns : stride].reshape(
        2, -1
    )
    cell = (row * columns + column)[~blocked[row // cells.fine, column // cells.fine]]
    centre = cells.centres(cell)
    return np.asarray(cell[walls.clear(centre, centre)])


def _joins(walls: Walls, cells: _Cells, seeds: Ints) -> tuple[Ints, Ints, PathBatch]:
    """Each two seeds whose regions meet, and a shortened path between them."""
    rows, columns = cells.shape
    region = np.full(rows * columns, -1, np.int32)
    previous, queue = region.copy(), region.copy()
    region[seeds], queue[: len(seeds)] = np.arange(len(seeds)), seeds
    frame = cells.grid.to_metres(np.array([(0.5, 0.5), (1.5, 0.5), (0.5, 1.5)]) / cells.fine)
    frame[_RIGHT:] -= frame[_ORIGIN]
    flood_fill(walls.index, frame, queue, len(seeds), region.reshape(rows, columns), previous)

    borders = []
    for stride in (1, columns):
        here, there = region[:-stride], region[stride:]
        cell = np.flatnonzero((here != there) & (here >= 0) & (there >= 0))
        cell = cell[(cell + 1) % columns > 0] if stride < columns else cell
        borders.append(np.column_stack([cell, cell + stride]))
    a, b = np.concatenate(borders).T
    centres, roots = cells.centres(a), cells.centres(seeds)
    u, v = region[a].astype(np.int64), region[b].astype(np.int64)
    open_ = np.flatnonzero(walls.clear(centres, cells.centres(b)))
    length = lengths(roots[u], centres) + lengths(centres, roots[v])
    open_ = open_[np.argsort(length[open_], kind="stable")]
    key = np.minimum(u, v) * len(seeds) + np.maximum(u, v)
    best = open_[np.unique(key[open_], return_index=True)[1]]
    seen = walls.clear(roots[u[best]], roots[v[best]])
    direct, hidden = best[seen], best[~seen]

    (out, outward), (back, onward) = chains(previous, a[hidden]), chains(previous, b[hidden])
    first = np.cumsum(out + back) - out - back
    chain = np.empty(len(outward) + len(onward), np.int64)
    chain[ranges(first[::-1], out[::-1])], chain[ranges(first + out, back)] = outward[::-1], onward
    grown = PathBatch.of(hidden, out + back, cells.centres(chain))
    half_cell = np.full(len(hidden), cells.grid.resolution / cells.fine / 2)
    straight = PathBatch.through(direct, roots[u[direct]], roots[v[direct]])
    joins = PathBatch.join([straight, smooth(walls, grown, half_cell, 1)])
    return u[joins.pair], v[joins.pair], joins


def _corners(walls: Walls, grid: OccupancyMap) -> Floats:
    """Points just off the obstacles' corners, where shortest paths turn, unless they are many."""
    cells, found = grid.blocked, []
    reach = (walls.map_clearance + MARGIN) / grid.resolution
    quarters = [cells[:-1, :-1], cells[:-1, 1:], cells[1:, :-1], cells[1:, 1:]]
    alone = np.sum(quarters, axis=0, dtype=np.uint8) == 1
    row, column = np.nonzero(alone)
    for quarter, away in zip(quarters, [(1, 1), (-1, 1), (1, -1), (-1, -1)], strict=True):
        corner = np.column_stack([column, row])[quarter[row, column]] + 1
        found.append(grid.to_metres(corner + reach * np.array(away)))
    points = np.concatenate(found)
    points = points[walls.clear(points, points)]
    return points if len(points) <= _MAX_CORNERS else points[:0]


@entry_point
def flood_fill(
    index: WallIndex, frame: Floats, queue: Any, seeds: int, region: Any, previous: Any
) -> None:
    """Grow each region from its seed at the head of `queue`, by clear moves between cells."""
    (rows, columns), head, tail = region.shape, 0, seeds
    while head < tail:
        row, column = queue[head] // columns, queue[head] % columns
        x = frame[_ORIGIN, X] + column * frame[_RIGHT, X] + row * frame[_UP, X]
        y = frame[_ORIGIN, Y] + column * frame[_RIGHT, Y] + row * frame[_UP, Y]
        for right, up in ((1, 0), (0, 1), (-1, 0), (0, -1)):
            r, c = row + up, column + right
            if 0 <= r < rows and 0 <= c < columns and region[r, c] < 0:
                dx = right * frame[_RIGHT, X] + up * frame[_UP, X]
                dy = right * frame[_RIGHT, Y] + up * frame[_UP, Y]
                if wall_distance(index, x, y, x + dx, y + dy) > MARGIN / 2:
                    region[r, c], previous[r * columns + c] = region[row, column], queue[head]
                    queue[tail] = r * columns + c
                    tail += 1
        head += 1
