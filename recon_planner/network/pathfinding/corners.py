"""Round each corner with as few vertices as pay, for a vehicle that slows down at every one."""

import numpy as np

from recon_planner.network.pathfinding.path_batch import Flags, Ints, PathBatch, ranges
from recon_planner.network.pathfinding.walls import Walls
from recon_planner.physics.distance import Floats


def with_fewer_corners(walls: Walls, paths: PathBatch, metres: float) -> PathBatch:
    """Replace two vertices by one wherever that is clear, and at most this much longer."""
    done = []
    while len(paths.pair):
        paths, changed = _merge_once(walls, paths, metres)
        done.append(paths.take(~changed).levelled())
        paths = paths.take(changed)
    return PathBatch.join(done)


def _merge_once(walls: Walls, paths: PathBatch, metres: float) -> tuple[PathBatch, Flags]:
    """The new vertex is where the parts before and after the two would meet."""
    inner = np.maximum(paths.counts - 3, 0)
    first, owner = ranges(paths.first[:-1] + 1, inner), np.repeat(np.arange(len(inner)), inner)
    before, a, b, after = (paths.points[first + k, :2] for k in range(-1, 3))
    into, between, out = a - before, b - a, after - b
    with np.errstate(divide="ignore", invalid="ignore"):
        ahead, behind = (
            _cross(*two) / _cross(into, out) for two in ((between, out), (into, between))
        )
        meeting = a + ahead[:, None] * into
        added = ahead * np.hypot(*into.T) + behind * np.hypot(*out.T) - np.hypot(*between.T)
    usable = np.flatnonzero((ahead >= 0) & (behind >= 0) & (added <= metres))
    usable = usable[
        walls.clear(a[usable], meeting[usable]) & walls.clear(meeting[usable], b[usable])
    ]
    chosen = usable[_apart(first[usable], added[usable], len(paths.points))]
    points = paths.points.copy()
    points[first[chosen], :2] = meeting[chosen]
    merged = np.bincount(owner[chosen], minlength=len(inner))
    points = np.delete(points, first[chosen] + 1, axis=0)
    return PathBatch.of(paths.pair, paths.counts - merged, points), merged > 0


def _cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])


def _apart(first: Ints, added: Floats, points: int) -> Ints:
    """The merges that add less than those with which they share a vertex."""
    rank = np.full(points, len(first))
    rank[first[np.argsort(added, kind="stable")]] = np.arange(len(first))
    return np.flatnonzero(rank[first] < np.minimum(rank[first - 1], rank[first + 1]))
