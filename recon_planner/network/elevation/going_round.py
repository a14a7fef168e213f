"""Paths over the map that go round hills, holes in the raster and ground above a ceiling.

They are the cheapest on a lattice, by an estimate that follows the ground at one height, and are
then straightened. Whether one beats the direct path is decided once both have their heights.
"""

import math
from collections.abc import Iterator

import numpy as np

from recon_planner.jit import entry_point, kernel
from recon_planner.model import Mission, Vehicle
from recon_planner.network.elevation.corridor import Stretch, extend, ground_below
from recon_planner.network.elevation.following import Follower, scratch
from recon_planner.network.elevation.profile import cost
from recon_planner.network.parts import Ints, Parts
from recon_planner.network.pathfinding.path_batch import Flags, PathBatch, lengths
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.walls import WallIndex, Walls, is_clear
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Bounds, Ground, Patch

_NODES = 2500
_NEIGHBOURS = 20  # A knight's moves, and all that are shorter.
_MARGINS = (1.0, 0.5, 0.25, 0.1, 0.0)  # Of the extent: the widest that is small enough to read.
_LEAST_EXTENT = 300.0  # Metres.
_CELLS_WORTH_READING = 4e6
_HILLY = 1.05  # Times the distance over the map. A leg that costs less stays as it is.
_PROMISING = 1.1  # Times the direct path's cost, as the estimate is on the high side.


def surroundings(ground: Ground, points: Floats) -> Bounds:
    """The part of the map in which ways round are looked for. It is read, for all paths."""
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    extent = max((high - low).max(), _LEAST_EXTENT)
    for margin in np.multiply(_MARGINS, extent / 2):
        bounds = (*(low - margin).tolist(), *(high + margin).tolist())
        cells = (high - low + 2 * margin).prod() / ground.cell_size**2
        if (cells < _CELLS_WORTH_READING or margin < extent / 10) and ground.patch_if_small(bounds):
            break
    ground.patch(bounds)  # It refuses a mission that is too large even with no margin.
    x, y, z = ground.grid(bounds, 100)
    known = np.isfinite(z)
    x, y = np.append(x[known.any(axis=0)], points[:, 0]), np.append(y[known.any(1)], points[:, 1])
    return x.min(), y.min(), x.max(), y.max()


def lattice(bounds: Bounds, nodes: int) -> Floats:
    """About so many points, evenly over this part of the map, and the middles of equal cells."""
    left, bottom, right, top = bounds
    wide, tall = max(right - left, 1.0), max(top - bottom, 1.0)
    step = max(math.sqrt(wide * tall / nodes), max(wide, tall) / nodes)
    counts = math.ceil(wide / step), math.ceil(tall / step)
    x, y = np.meshgrid(*((np.arange(count) + 0.5) / count for count in counts))
    return np.column_stack([left + wide * x.ravel(), bottom + tall * y.ravel()])


def ways_round(
    flat: Mission, vehicle: Vehicle, ground: Ground, follower: Follower, direct: Floats
) -> Iterator[Parts]:
    """For those of the legs that may cost less so. A leg's number is its index in `direct`.

    `flat` has its places at z = 0, and `direct` is by origin and target: the cost to beat.
    """
    positions = np.array([place.position for place in flat.places])
    apart = lengths(positions[:, None], positions)
    origin, target = np.nonzero((direct > _HILLY * apart + follower.pace.corner) & (apart > 0))
    if not len(origin):
        return
    bounds, walls = surroundings(ground, positions), Walls(flat, vehicle)
    patch, nodes = ground.patch(bounds), lattice(bounds, _NODES)
    roadmap = Roadmap(positions, np.empty((0, 2), np.int64), walls.admits(positions))
    roadmap = roadmap.with_nodes(nodes).with_neighbours(walls, _NEIGHBOURS, len(positions))
    step = float(np.median(lengths(*roadmap.ends))) / 3 if len(roadmap.edges) else 1.0
    obstructed = bool(np.isnan(patch.z).any() or follower.ceiling < math.inf)
    terrain, corridor = (patch, follower, step, obstructed), scratch()[0]
    costs = np.empty((2, len(roadmap.edges)))
    for out, ends in zip(costs, (roadmap.ends, roadmap.ends[::-1]), strict=True):
        _estimate_all(*terrain, *ends, corridor, out)
    for paths in roadmap.cheapest(
        costs[0], costs[1], origin * len(direct) + target, origin, target
    ):
        kept, most = np.zeros(len(paths.points), bool), _PROMISING * direct.ravel()[paths.pair]
        work = corridor, np.empty(len(kept)), kept
        _straighten_all(*terrain, walls.index, paths.first, paths.points, most, *work)
        counts = np.diff(np.append(0, np.cumsum(kept))[paths.first])
        bent = PathBatch.of(paths.pair, counts, paths.points[kept]).take(counts > 2)
        at, leg = bent.parts(), np.repeat(bent.pair, bent.counts - 1)
        a, b = bent.points[at], bent.points[at + 1]
        place = np.where(np.diff(leg, append=-1) != 0, leg % len(direct), -1)
        yield Parts(leg, a, b, lengths(a, b), place)


def warm_up(patch: Patch, follower: Follower, walls: Walls) -> None:
    """Call each kernel once, on nothing."""
    terrain, rows, none = (patch, follower, 1.0, False), np.empty((0, 3)), np.empty(0)
    _estimate_all(*terrain, rows, rows, rows, none)
    _straighten_all(*terrain, walls.index, np.zeros(1, np.int64), rows, none, rows, none, none > 0)


@kernel
def _estimate(patch: Patch, follower: Follower, step: float, a: Floats, b: Floats) -> float:
    """From samples of the ground this far apart."""
    east, north = b[0] - a[0], b[1] - a[1]
    length, total = math.hypot(east, north), 0.0
    samples, z = 1 + int(length / step), ground_below(patch, a[0], a[1])
    for k in range(1, samples + 1):
        before, z = z, ground_below(patch, a[0] + east * k / samples, a[1] + north * k / samples)
        if math.isnan(z + before):
            return math.inf
        total += cost(follower.pace, length / samples, z - before)
    return total


@kernel
def _is_blocked(patch: Patch, follower: Follower, a: Floats, b: Floats, corridor: Floats) -> bool:
    start = Stretch(a[0], a[1], 0.0, follower.low, follower.high)
    end = Stretch(b[0], b[1], 1.0, follower.low, follower.high)
    return extend(patch, start, end, follower.ceiling, corridor, 0) < 0


@entry_point
def _estimate_all(
    patch: Patch, follower: Follower, step: float, obstructed: bool, a: Floats, b: Floats,
    corridor: Floats, out: Floats,
) -> None:  # fmt: skip
    for k in range(len(out)):
        blocked = obstructed and _is_blocked(patch, follower, a[k], b[k], corridor)
        out[k] = math.inf if blocked else _estimate(patch, follower, step, a[k], b[k]) + 1e-9


@kernel
def _furthest_aside(points: Floats, first: int, last: int) -> int:
    east, north = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    furthest, most = first + 1, 0.0
    for k in range(first + 1, last):
        x, y = points[k, 0] - points[first, 0], points[k, 1] - points[first, 1]
        if abs(east * y - north * x) > most:
            furthest, most = k, abs(east * y - north * x)
    return furthest


@entry_point
def _straighten_all(
    patch: Patch, follower: Follower, step: float, obstructed: bool, walls: WallIndex, first: Ints,
    points: Floats, most: Floats, corridor: Floats, sums: Floats, kept: Flags,
) -> None:  # fmt: skip
    """Mark the points to keep, as Douglas and Peucker do but by cost, unless it is over `most`."""
    for path in range(len(most)):
        here, last = first[path], first[path + 1] - 1
        sums[here] = 0.0
        for k in range(here, last):
            sums[k + 1] = sums[k] + _estimate(patch, follower, step, points[k], points[k + 1])
        if sums[last] > most[path]:
            continue
        kept[here] = kept[last] = True
        while here < last:
            there = here + 1
            while not kept[there]:
                there += 1
            a, b, allowed = points[here], points[there], sums[there] - sums[here]
            if there == here + 1 or (
                _estimate(patch, follower, step, a, b) <= 1.01 * allowed + 2 * follower.pace.corner
                and is_clear(walls, (a[0], a[1], 0.0), (b[0], b[1], 0.0))
                and not (obstructed and _is_blocked(patch, follower, a, b, corridor))
            ):
                here = there
            else:
                kept[_furthest_aside(points, here, there)] = True
