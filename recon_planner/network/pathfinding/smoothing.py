"""Local search on a path's vertices, for the least length plus priced exposure."""

import math

import numpy as np

from recon_planner.jit import entry_point, vectorised
from recon_planner.network.pathfinding.geometry import Point, X, Y, Z, point_at, squared_distance
from recon_planner.network.pathfinding.path_batch import Ints, PathBatch, ranges
from recon_planner.network.pathfinding.threats import STRENGTH, CostModel, part_exposure
from recon_planner.network.pathfinding.walls import WallIndex, Walls, is_clear
from recon_planner.physics.distance import Floats

_SPARE_POINTS = 24
_LANES = 8  # How many threats the vector instructions take at once.
_ESTIMATE = STRENGTH + 1  # One more row of threats: the most exposure that each may give a path.


def smooth(
    walls: Walls,
    paths: PathBatch,
    gain: Floats,
    passes: int,
    threats: Floats | None = None,
    prices: Floats | float = 0.0,
) -> PathBatch:
    """Lower each path's length plus priced exposure. Every new part is clear.

    A vertex must save its path's `gain`. With no passes, needless vertices are only dropped.
    """
    threats = np.empty((_ESTIMATE, 0)) if threats is None else threats
    counts, first, points = paths.counts, paths.first, paths.points.copy()
    if passes:
        points = np.insert(points, np.repeat(first[1:], _SPARE_POINTS), 0.0, axis=0)
        first = first + _SPARE_POINTS * np.arange(len(first))
    near = np.empty((_ESTIMATE + 1, threats.shape[1] + _LANES))
    prices = np.full(len(counts), prices)
    _smooth(walls.index, threats, near, points, first, counts, prices, gain, passes)
    points = points.take(ranges(first[:-1], counts), axis=0)
    return PathBatch.of(paths.pair, counts, points).levelled()


@entry_point
def _smooth(
    index: WallIndex,
    threats: Floats,
    near: Floats,
    points: Floats,
    first: Ints,
    counts: Ints,
    prices: Floats,
    gain: Floats,
    passes: int,
) -> None:
    """Path k fills `counts[k]` of the points from `first[k]`, and may grow to `first[k + 1]`."""
    for k in range(len(counts)):
        path, count = points[first[k] : first[k + 1]], counts[k]
        for done in range(passes + 1):
            size = _near_threats(threats, near, path, count, gain[k] / (20 * prices[k]))
            model = CostModel(near, size, prices[k])
            count = _drop_vertices(index, model, path, count, gain[k])
            if done < passes:
                count = _bend_parts(index, model, path, count, gain[k])
                count = _move_vertices(index, model, path, count, gain[k])
        counts[k] = count


@vectorised
def _interpolate(a: Point, b: Point, share: float) -> Point:
    return a[X] + share * (b[X] - a[X]), a[Y] + share * (b[Y] - a[Y]), a[Z] + share * (b[Z] - a[Z])


@vectorised
def _length_xy(a: Point, b: Point) -> float:
    return math.sqrt((b[X] - a[X]) ** 2 + (b[Y] - a[Y]) ** 2)


@vectorised
def _cost(model: CostModel, a: Point, b: Point) -> float:
    return _length_xy(a, b) + model.price * part_exposure(model, a, b)


@vectorised
def _set_point(path: Floats, i: int, point: Point) -> None:
    path[i, X], path[i, Y], path[i, Z] = point


@vectorised
def _insert(path: Floats, count: int, i: int, point: Point) -> int:
    for j in range(count, i, -1):
        _set_point(path, j, point_at(path, j - 1))
    _set_point(path, i, point)
    return count + 1


@vectorised
def _near_threats(threats: Floats, near: Floats, path: Floats, count: int, least: float) -> int:
    """Copy to `near` the threats that may give the path more than `least` exposure."""
    for t in range(threats.shape[1]):
        near[_ESTIMATE, t] = 0.0
    for i in range(count - 1):
        a, b = point_at(path, i), point_at(path, i + 1)
        length = _length_xy(a, b)
        for t in range(threats.shape[1]):
            x, y = threats[X, t] - a[X], threats[Y, t] - a[Y]
            square = squared_distance(x, y, b[X] - a[X], b[Y] - a[Y])
            near[_ESTIMATE, t] += threats[STRENGTH, t] * length / (square * square + 1e-100)
    size = 0
    for t in range(threats.shape[1]):
        if near[_ESTIMATE, t] > least:
            for row in range(_ESTIMATE):
                near[row, size] = threats[row, t]
            size += 1
    while size % _LANES:  # Harmless copies: a full vector is quicker than a part of one.
        for row in range(_ESTIMATE):
            near[row, size] = near[row, 0] if row < STRENGTH else 0.0
        size += 1
    return size


@vectorised
def _line_search(
    index: WallIndex, model: CostModel, a: Point, at: Point, b: Point, move: Point, gain: float
) -> Point:
    """The best position along `move` for the vertex `at`, by halving until little changes."""
    best, scale = _cost(model, a, at) + _cost(model, at, b), 1.0
    for _ in range(12):
        change = 0.0
        for sign in (scale, -scale):
            trial = at[X] + sign * move[X], at[Y] + sign * move[Y], at[Z] + sign * move[Z]
            cost = _cost(model, a, trial) + _cost(model, trial, b)
            change = max(change, abs(cost - best))
            if cost < best - gain / 50 and is_clear(index, a, trial) and is_clear(index, trial, b):
                at, best = trial, cost
                break
        if change < gain / 2:
            break
        scale /= 2
    return at


@vectorised
def _sideways(a: Point, at: Point, b: Point) -> Point:
    share = min(_length_xy(a, at), _length_xy(at, b)) / (4 * _length_xy(a, b) + 1e-300)
    return (a[Y] - b[Y]) * share, (b[X] - a[X]) * share, 0.0


@vectorised
def _drop_vertices(
    index: WallIndex, model: CostModel, path: Floats, count: int, gain: float
) -> int:
    kept, so_far = 1, _cost(model, point_at(path, 0), point_at(path, 1))
    for i in range(1, count - 1):
        a, at, b = point_at(path, kept - 1), point_at(path, i), point_at(path, i + 1)
        onward, direct = _cost(model, at, b), _cost(model, a, b)
        if direct <= so_far + onward + gain and is_clear(index, a, b):
            so_far = direct
        else:
            _set_point(path, kept, at)
            kept, so_far = kept + 1, onward
    _set_point(path, kept, point_at(path, count - 1))
    return kept + 1


@vectorised
def _bend_parts(index: WallIndex, model: CostModel, path: Floats, count: int, gain: float) -> int:
    """Bend each part where it passes its worst threat."""
    for i in range(count - 1, 0, -1):
        a, b, worst, where = point_at(path, i - 1), point_at(path, i), 0.0, 0.0
        dx, dy = b[X] - a[X], b[Y] - a[Y]
        for t in range(model.size):
            x, y = model.threats[X, t] - a[X], model.threats[Y, t] - a[Y]
            square = squared_distance(x, y, dx, dy) + (model.threats[Z, t] - (a[Z] + b[Z]) / 2) ** 2
            intensity = model.threats[STRENGTH, t] / square**2
            if intensity > worst:
                worst, where = intensity, (x * dx + y * dy) / (dx * dx + dy * dy)
        if worst > 0 and count < len(path) and _length_xy(a, b) > 0:
            at = _interpolate(a, b, where if 0.01 < where < 0.99 else 0.3 if where < 0.5 else 0.7)
            at = _line_search(index, model, a, at, b, _sideways(a, at, b), gain)
            if _cost(model, a, at) + _cost(model, at, b) < _cost(model, a, b) - gain:
                count = _insert(path, count, i, at)
    return count


@vectorised
def _move_vertices(
    index: WallIndex, model: CostModel, path: Floats, count: int, gain: float
) -> int:
    """Move each vertex across the path and along both its parts, then cut its corner."""
    for i in range(count - 2, 0, -1):
        a, at, b = point_at(path, i - 1), point_at(path, i), point_at(path, i + 1)
        at = _line_search(index, model, a, at, b, _sideways(a, at, b), gain)
        for end in (a, b):
            move = (end[X] - at[X]) / 2, (end[Y] - at[Y]) / 2, (end[Z] - at[Z]) / 2
            at = _line_search(index, model, a, at, b, move, gain)
        _set_point(path, i, at)
        now = _cost(model, a, at) + _cost(model, at, b)
        cut = min(_length_xy(a, at), _length_xy(at, b))
        while count < len(path) and cut > 4 * gain:
            cut /= 2
            p = _interpolate(at, a, cut / _length_xy(a, at))
            q = _interpolate(at, b, cut / _length_xy(at, b))
            if not _cost(model, a, p) + _cost(model, p, q) + _cost(model, q, b) < now - gain:
                break
            if is_clear(index, p, q) and is_clear(index, a, p) and is_clear(index, q, b):
                _set_point(path, i, q)
                count = _insert(path, count, i, p)
                break
    return count
