"""The heights that are allowed along a path over the map.

A corridor is a table of sections, each with a floor and a roof. Whatever stays between the straight
lines that join them is within the band over the bilinear ground.
"""

import math
from typing import NamedTuple

from recon_planner.jit import inlined, kernel
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import LATTICE_STEP, Patch

ALONG, FLOOR, ROOF, GROUND, IN_ONE_PIECE = range(5)
"""The columns. The last is 1 if no waypoint may lie between this section and the one before."""
COLUMNS = 5
MOST_SECTIONS = 1_000_000
SLACK = 1e-3
"""Metres by which the band is widened, so that rounding error in a plane makes no waypoint."""

_PIECE = 50.0  # Metres, over which a straight part is straight in the raster too.
_SLIGHT = 0.03


class Stretch(NamedTuple):
    """One end of a straight part, and the band there."""

    x: float
    y: float
    along: float
    low: float
    high: float


@inlined
def _to_cells(patch: Patch, x: float, y: float) -> tuple[float, float]:
    """NaN off the patch."""
    u, v = (x - patch.corner[0]) / LATTICE_STEP, (y - patch.corner[1]) / LATTICE_STEP
    nodes = patch.lattice
    if not (0 <= u <= nodes.shape[1] - 1 and 0 <= v <= nodes.shape[0] - 1):
        return math.nan, math.nan
    i, j = min(int(u), nodes.shape[1] - 2), min(int(v), nodes.shape[0] - 2)
    u, v = u - i, v - j
    a, b, c, d = (1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v
    near, far = nodes[j], nodes[j + 1]
    column = a * near[i, 0] + b * near[i + 1, 0] + c * far[i, 0] + d * far[i + 1, 0]
    row = a * near[i, 1] + b * near[i + 1, 1] + c * far[i, 1] + d * far[i + 1, 1]
    left, top, right, bottom = patch.limits
    return (column, row) if left <= column <= right and top <= row <= bottom else (math.nan, row)


@inlined
def _in_cell(patch: Patch, i: int, j: int, column: float, row: float) -> tuple[float, float]:
    """The ground, and the factor of column times row in it."""
    z, u, v = patch.z, column - i, row - j
    corner, right, below = z[j, i] + 0.0, z[j, i + 1] + 0.0, z[j + 1, i] + 0.0
    twist = z[j + 1, i + 1] + corner - right - below
    return corner + u * (right - corner) + v * (below - corner + u * twist), twist


@inlined
def ground_below(patch: Patch, x: float, y: float) -> float:
    """Its z, or NaN."""
    column, row = _to_cells(patch, x, y)
    if math.isnan(column):
        return math.nan
    return _in_cell(patch, int(column), int(row), column, row)[0]


@inlined
def _add(
    corridor: Floats, n: int, a: Stretch, b: Stretch, share: float, z: float, bulge: float,
    ceiling: float,
) -> int:  # fmt: skip
    """A section, in which the ground may be off by the bulge. -1 if it leaves no room."""
    along = a.along + share * (b.along - a.along)
    floor = z + max(bulge, 0.0) + a.low + share * (b.low - a.low) - SLACK
    roof = min(z + min(bulge, 0.0) + a.high + share * (b.high - a.high) + SLACK, ceiling)
    if n and along - corridor[n - 1, ALONG] < 1e-9:
        n -= 1
        floor, roof = max(floor, corridor[n, FLOOR]), min(roof, corridor[n, ROOF])
    else:
        corridor[n, IN_ONE_PIECE] = 0.0
    corridor[n, ALONG], corridor[n, GROUND] = along, z
    corridor[n, FLOOR], corridor[n, ROOF] = floor, roof
    return n + 1 if floor <= roof and n + 1 < len(corridor) and not math.isnan(z) else -1


@kernel
def extend(patch: Patch, a: Stretch, b: Stretch, ceiling: float, corridor: Floats, n: int) -> int:
    """Add a straight part to `n` sections. Returns how many there are, or -1 if it is blocked.

    In a cell the ground is a parabola, which lies between its chord and its tangents at both ends.
    Those meet twice as far from the chord as it does.
    """
    pieces = 1 + int(math.hypot(b.x - a.x, b.y - a.y) / _PIECE)
    most_bulge = min(a.high - a.low, b.high - b.low) / 8 + SLACK
    u1, v1 = _to_cells(patch, a.x, a.y)
    z = ground_below(patch, a.x, a.y)
    n = _add(corridor, n, a, b, 0.0, z, 0.0, ceiling)
    for piece in range(pieces):
        u0, v0, share = u1, v1, (piece + 1) / pieces
        u1, v1 = _to_cells(patch, a.x + share * (b.x - a.x), a.y + share * (b.y - a.y))
        if n < 0 or math.isnan(u1):
            return -1
        du, dv, t = u1 - u0, v1 - v0, 0.0
        per_column, per_row = 1 / max(abs(du), 1e-12), 1 / max(abs(dv), 1e-12)
        next_column = (math.floor(u0) + 1 - u0 if du >= 0 else u0 - math.floor(u0)) * per_column
        next_row = (math.floor(v0) + 1 - v0 if dv >= 0 else v0 - math.floor(v0)) * per_row
        while t < 1:
            leaves = min(next_column, next_row, 1.0)
            next_column += per_column if next_column <= leaves else 0.0
            next_row += per_row if next_row <= leaves else 0.0
            middle, span = (t + leaves) / 2, leaves - t
            i, j = int(u0 + middle * du), int(v0 + middle * dv)
            bulge = -_in_cell(patch, i, j, u0, v0)[1] * du * dv * span * span / 4
            steps = 1 + int(math.sqrt(abs(bulge) / most_bulge)) if abs(bulge) > most_bulge else 1
            bulge, span = bulge / (steps * steps), span / steps
            # Away from the ends, whose z may be given, a slight bulge needs no section of its own.
            is_slight = 0 < piece < pieces - 1 and abs(bulge) < _SLIGHT * most_bulge
            for _ in range(steps):
                before, t = z, t + span
                z = _in_cell(patch, i, j, u0 + t * du, v0 + t * dv)[0]
                if is_slight:
                    n = _add(corridor, n, a, b, (piece + t - span) / pieces, before, bulge, ceiling)
                elif abs(bulge) > SLACK / 2:
                    share, halfway = (piece + t - span / 2) / pieces, (before + z) / 2 + bulge
                    n = _add(corridor, n, a, b, share, halfway, bulge, ceiling)
                if n >= 0:
                    n = _add(corridor, n, a, b, (piece + t) / pieces, z, bulge * is_slight, ceiling)
                if n < 0:
                    return -1
            t = leaves
    return n


@kernel
def in_one_piece(corridor: Floats, first: int, n: int, start: float, end: float) -> int:
    """Narrow sections `first` and `n - 1` so that those between can go. Returns how many are left.

    `start` and `end` are the z at those two if that is given, and else NaN.
    """
    a, b = corridor[first], corridor[n - 1]
    raised = lowered = 0.0
    for k in range(first + 1, n - 1):
        floor, roof = corridor[k, FLOOR], corridor[k, ROOF]
        share = (corridor[k, ALONG] - a[ALONG]) / (b[ALONG] - a[ALONG])
        if math.isnan(start) and math.isnan(end):
            raised = max(raised, floor - a[FLOOR] - share * (b[FLOOR] - a[FLOOR]))
            lowered = min(lowered, roof - a[ROOF] - share * (b[ROOF] - a[ROOF]))
        else:
            z, other, share = (end, a, 1 - share) if math.isnan(start) else (start, b, share)
            other[FLOOR] = max(other[FLOOR], z + (floor - z) / share)
            other[ROOF] = min(other[ROOF], z + (roof - z) / share)
    a[FLOOR], a[ROOF] = a[FLOOR] + raised, a[ROOF] + lowered
    floor, roof, kept = b[FLOOR] + raised, b[ROOF] + lowered, corridor[min(first + 1, n - 1)]
    kept[ALONG], kept[FLOOR], kept[ROOF], kept[IN_ONE_PIECE] = b[ALONG], floor, roof, 1.0
    return min(first + 2, n) if a[FLOOR] <= a[ROOF] and floor <= roof else -1
