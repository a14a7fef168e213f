"""The compiled inner loops. None allocates: the caller passes in every array."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from recon_planner.jit.decorators import entry_point, vectorised
from recon_planner.network.pathfinding.path_batch import Ints
from recon_planner.physics.distance import Floats

Point = tuple[float, float, float]

MARGIN = 3e-6
"""Metres beyond the clearance at which turning points stand. Paths keep at least half of it."""

LANES = 8
"""How many threats the vector instructions take at once."""

_THROUGH = 1e-12  # cos²(θ/2) below which rounding error decides whether a path hits a threat.


def _bulge(x: Any) -> Any:
    """(θ − sin θ) / sin³ θ times cos³(θ/2), which removes its pole."""
    angle = 2 * np.arccos((x + 1) / 2)
    return (angle - np.sin(angle)) / (2 * np.sin(angle / 2)) ** 3


# In x = 2 cos(θ/2) − 1. It is true to 1e-11, and unlike an arc tangent it vectorises.
_BULGE = chebyshev.cheb2poly(chebyshev.chebinterpolate(_bulge, 15)).reshape(4, 4)


class WallIndex(NamedTuple):
    """Walls, filed in every square bucket that they reach. A wall is a segment with a radius."""

    walls: Floats
    """Rows of x, y, x, y, radius. Those of bucket b run from `first[b]` to `first[b + 1]`."""
    first: Ints
    west: float
    south: float
    side: float
    columns: int
    rows: int


class Field(NamedTuple):
    """What prices a straight part: its length, plus `price` times its exposure."""

    threats: Floats
    """Four rows: x, y, z, strength. Only the first `size` columns count."""
    size: int
    price: float


@vectorised
def _squared_gap(x: float, y: float, dx: float, dy: float) -> float:
    """From (x, y) to the segment between the origin and (dx, dy)."""
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return (x - share * dx) ** 2 + (y - share * dy) ** 2


@vectorised
def _gap(index: WallIndex, ax: float, ay: float, bx: float, by: float) -> float:
    """The room between a segment and the walls. It is exact only within `MARGIN` of zero."""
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
            px, py, qx, qy = walls[w, 0] - ax, walls[w, 1] - ay, walls[w, 2] - ax, walls[w, 3] - ay
            p, q, reach = dx * py - dy * px, dx * qy - dy * qx, walls[w, 4] + MARGIN
            if min(p, q) > reach * length or max(p, q) < -reach * length:
                continue
            if min(px, qx) > dx + reach or max(px, qx) < -reach:
                continue
            ex, ey = qx - px, qy - py
            a, b = ey * px - ex * py, ex * (dy - py) - ey * (dx - px)
            near = min(_squared_gap(px, py, dx, dy), _squared_gap(qx, qy, dx, dy))
            near = min(near, _squared_gap(-px, -py, ex, ey), _squared_gap(dx - px, dy - py, ex, ey))
            crosses = p * q < 0 and a * b < 0
            least = min(least, (-1.0 if crosses else 1.0) * math.sqrt(near) - walls[w, 4])
            if least < -MARGIN / 2:
                return least
    return least


@vectorised
def _clear(index: WallIndex, a: Point, b: Point) -> bool:
    return _gap(index, a[0], a[1], b[0], b[1]) > MARGIN / 2


@vectorised
def _at(points: Floats, i: int) -> Point:
    return points[i, 0], points[i, 1], points[i, 2]


@vectorised
def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


@vectorised
def _span(a: Point, b: Point) -> float:
    return math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2)


@vectorised
def _cubic(row: int, x: float) -> Any:
    return _BULGE[row, 0] + x * (_BULGE[row, 1] + x * (_BULGE[row, 2] + x * _BULGE[row, 3]))


@vectorised
def _exposure(field: Field, a: Point, b: Point) -> float:
    """The integral of `terrain.exposure`, in terms of half the angle that the part subtends."""
    squared = (b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2 + (b[2] - a[2]) ** 2
    threats, total = field.threats, 0.0
    for t in range(field.size):
        ax, ay, az = a[0] - threats[0, t], a[1] - threats[1, t], a[2] - threats[2, t]
        bx, by, bz = b[0] - threats[0, t], b[1] - threats[1, t], b[2] - threats[2, t]
        ends = math.sqrt((ax * ax + ay * ay + az * az) * (bx * bx + by * by + bz * bz))
        dot, inverse = ax * bx + ay * by + az * bz, 1 / ends
        cross = (ay * bz - az * by) ** 2 + (az * bx - ax * bz) ** 2 + (ax * by - ay * bx) ** 2
        half = (ends + dot if dot >= 0 else cross / (ends - dot)) * inverse / 2
        cosine = math.sqrt(half)
        x = 2 * cosine - 1
        x4 = x * x * x * x
        bulge = _cubic(0, x) + x4 * (_cubic(1, x) + x4 * (_cubic(2, x) + x4 * _cubic(3, x)))
        value = (2 + squared * inverse * (cosine / 2 + bulge) / (half * cosine)) * inverse**2
        total += threats[3, t] * value if half > _THROUGH else math.inf
    return total * math.sqrt(squared) / 2 if squared > 0 else 0.0


@vectorised
def _cost(field: Field, a: Point, b: Point) -> float:
    return _span(a, b) + field.price * _exposure(field, a, b)


@entry_point
def gaps(index: WallIndex, a: Floats, b: Floats, out: Floats) -> None:
    """For each part, the room between it and the walls."""
    for i in range(len(out)):
        out[i] = _gap(index, a[i, 0], a[i, 1], b[i, 0], b[i, 1])


@entry_point
def exposures(field: Field, a: Floats, b: Floats, out: Floats) -> None:
    """For each part, its exact exposure."""
    for i in range(len(out)):
        out[i] = _exposure(field, _at(a, i), _at(b, i))


@entry_point
def flood(
    index: WallIndex, frame: Floats, queue: Any, seeds: int, region: Any, previous: Any
) -> None:
    """Grow each region from its seed at the head of `queue`, by clear steps between cells.

    `frame` holds the centre of cell 0, and the steps to the next column and the next row.
    """
    (rows, columns), head, tail = region.shape, 0, seeds
    while head < tail:
        row, column = queue[head] // columns, queue[head] % columns
        x = frame[0, 0] + column * frame[1, 0] + row * frame[2, 0]
        y = frame[0, 1] + column * frame[1, 1] + row * frame[2, 1]
        for right, up in ((1, 0), (0, 1), (-1, 0), (0, -1)):
            r, c = row + up, column + right
            if 0 <= r < rows and 0 <= c < columns and region[r, c] < 0:
                dx, dy = (
                    right * frame[1, 0] + up * frame[2, 0],
                    right * frame[1, 1] + up * frame[2, 1],
                )
                if _gap(index, x, y, x + dx, y + dy) > MARGIN / 2:
                    region[r, c], previous[r * columns + c] = region[row, column], queue[head]
                    queue[tail] = r * columns + c
                    tail += 1
        head += 1


@vectorised
def _put(path: Floats, i: int, point: Point) -> None:
    path[i, 0], path[i, 1], path[i, 2] = point


@vectorised
def _insert(path: Floats, count: int, i: int, point: Point) -> int:
    for j in range(count, i, -1):
        _put(path, j, _at(path, j - 1))
    _put(path, i, point)
    return count + 1


@vectorised
def _nearby(threats: Floats, near: Floats, path: Floats, count: int, least: float) -> int:
    """Copy to `near` the threats that may give the path more than `least` exposure."""
    for t in range(threats.shape[1]):
        near[4, t] = 0.0
    for i in range(count - 1):
        a, b = _at(path, i), _at(path, i + 1)
        length = _span(a, b)
        for t in range(threats.shape[1]):
            gap = _squared_gap(threats[0, t] - a[0], threats[1, t] - a[1], b[0] - a[0], b[1] - a[1])
            near[4, t] += threats[3, t] * length / (gap * gap + 1e-100)
    size = 0
    for t in range(threats.shape[1]):
        if near[4, t] > least:
            for row in range(4):
                near[row, size] = threats[row, t]
            size += 1
    while size % LANES:  # Harmless copies: a full vector is quicker than a part of one.
        for row in range(4):
            near[row, size] = near[row, 0] if row < 3 else 0.0
        size += 1
    return size


@vectorised
def _slide(
    index: WallIndex, field: Field, a: Point, turn: Point, b: Point, step: Point, worth: float
) -> Point:
    """The best place for a turning point along `step`, by halving until little changes."""
    best, scale = _cost(field, a, turn) + _cost(field, turn, b), 1.0
    for _ in range(12):
        change = 0.0
        for sign in (scale, -scale):
            trial = turn[0] + sign * step[0], turn[1] + sign * step[1], turn[2] + sign * step[2]
            cost = _cost(field, a, trial) + _cost(field, trial, b)
            change = max(change, abs(cost - best))
            if cost < best - worth / 50 and _clear(index, a, trial) and _clear(index, trial, b):
                turn, best = trial, cost
                break
        if change < worth / 2:
            break
        scale /= 2
    return turn


@vectorised
def _sideways(a: Point, turn: Point, b: Point) -> Point:
    share = min(_span(a, turn), _span(turn, b)) / (4 * _span(a, b) + 1e-300)
    return (a[1] - b[1]) * share, (b[0] - a[0]) * share, 0.0


@vectorised
def _drop_turns(index: WallIndex, field: Field, path: Floats, count: int, worth: float) -> int:
    kept, so_far = 1, _cost(field, _at(path, 0), _at(path, 1))
    for i in range(1, count - 1):
        a, turn, b = _at(path, kept - 1), _at(path, i), _at(path, i + 1)
        onward, direct = _cost(field, turn, b), _cost(field, a, b)
        if direct <= so_far + onward + worth and _clear(index, a, b):
            so_far = direct
        else:
            _put(path, kept, turn)
            kept, so_far = kept + 1, onward
    _put(path, kept, _at(path, count - 1))
    return kept + 1


@vectorised
def _bend_parts(index: WallIndex, field: Field, path: Floats, count: int, worth: float) -> int:
    """Bend each part where it passes its worst threat."""
    for i in range(count - 1, 0, -1):
        a, b, worst, where = _at(path, i - 1), _at(path, i), 0.0, 0.0
        dx, dy = b[0] - a[0], b[1] - a[1]
        for t in range(field.size):
            x, y = field.threats[0, t] - a[0], field.threats[1, t] - a[1]
            gap = _squared_gap(x, y, dx, dy) + (field.threats[2, t] - (a[2] + b[2]) / 2) ** 2
            if field.threats[3, t] / gap**2 > worst:
                worst, where = field.threats[3, t] / gap**2, (x * dx + y * dy) / (dx * dx + dy * dy)
        if worst > 0 and count < len(path) and _span(a, b) > 0:
            turn = _between(a, b, where if 0.01 < where < 0.99 else 0.3 if where < 0.5 else 0.7)
            turn = _slide(index, field, a, turn, b, _sideways(a, turn, b), worth)
            if _cost(field, a, turn) + _cost(field, turn, b) < _cost(field, a, b) - worth:
                count = _insert(path, count, i, turn)
    return count


@vectorised
def _move_turns(index: WallIndex, field: Field, path: Floats, count: int, worth: float) -> int:
    """Move each turning point across the path and along both its parts, then cut its corner."""
    for i in range(count - 2, 0, -1):
        a, turn, b = _at(path, i - 1), _at(path, i), _at(path, i + 1)
        turn = _slide(index, field, a, turn, b, _sideways(a, turn, b), worth)
        for end in (a, b):
            step = (end[0] - turn[0]) / 2, (end[1] - turn[1]) / 2, (end[2] - turn[2]) / 2
            turn = _slide(index, field, a, turn, b, step, worth)
        _put(path, i, turn)
        now, cut = (
            _cost(field, a, turn) + _cost(field, turn, b),
            min(_span(a, turn), _span(turn, b)),
        )
        while count < len(path) and cut > 4 * worth:
            cut /= 2
            p, q = _between(turn, a, cut / _span(a, turn)), _between(turn, b, cut / _span(turn, b))
            if not _cost(field, a, p) + _cost(field, p, q) + _cost(field, q, b) < now - worth:
                break
            if _clear(index, p, q) and _clear(index, a, p) and _clear(index, q, b):
                _put(path, i, q)
                count = _insert(path, count, i, p)
                break
    return count


@entry_point
def polish(
    index: WallIndex,
    threats: Floats,
    near: Floats,
    points: Floats,
    first: Ints,
    counts: Ints,
    prices: Floats,
    worth: Floats,
    rounds: int,
) -> None:
    """Lower each path's length plus priced exposure, in place. Every new part is clear.

    Path k fills `counts[k]` of the points from `first[k]`, and may grow up to `first[k + 1]`. A
    turning point must save `worth[k]`. With no rounds, needless turning points are only dropped.
    """
    for k in range(len(counts)):
        path, count = points[first[k] : first[k + 1]], counts[k]
        for done in range(rounds + 1):
            size = _nearby(threats, near, path, count, worth[k] / (20 * prices[k]))
            field = Field(near, size, prices[k])
            count = _drop_turns(index, field, path, count, worth[k])
            if done < rounds:
                count = _bend_parts(index, field, path, count, worth[k])
                count = _move_turns(index, field, path, count, worth[k])
        counts[k] = count
