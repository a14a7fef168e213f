"""How near to the ground, and how far from it, a straight leg gets."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Ground, Patch

TOLERANCE = 0.02
"""Metres by which a leg may be outside its heights, as projections are good to a millimetre."""

_PIECE = 25.0  # Metres, over which a straight leg is straight in the raster too.
_LONGEST = 1e6  # Metres. The ground of a longer leg counts as unknown.
_MOST_METRES = 2e5  # Of the legs that are worked on at once.


def clearances(ground: Ground, starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Floats]:
    """By leg: the least and the most metres above the ground. NaN if any of that is unknown."""
    a, b = (np.asarray(points, dtype=float).reshape(-1, 3) for points in (starts, ends))
    lengths, flat = np.hypot(*(b - a).T[:2]), np.vstack([a, b])[:, :2]
    if not len(a) or (len(a) == 1 and not lengths[0] < _LONGEST):
        return np.full(len(a), np.nan), np.full(len(a), np.nan)
    bounds = (*flat.min(axis=0), *flat.max(axis=0))
    if lengths.max() < _PIECE and len(a) == 1:
        return _over(ground.patch(bounds), a, b, lengths)
    if lengths.sum() < _MOST_METRES and (patch := ground.patch_if_small(bounds)):
        return _over(patch, a, b, lengths)
    if len(a) == 1:
        least, most = clearances(ground, [a, (a + b) / 2], [(a + b) / 2, b])
        return least.min(keepdims=True), most.max(keepdims=True)
    halves = [clearances(ground, a[some], b[some]) for some in np.array_split(range(len(a)), 2)]
    least, most = np.hstack(halves)
    return least, most


def _over(patch: Patch, a: Floats, b: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Within a cell the clearance is a parabola, which three points determine."""
    counts = 1 + (lengths / _PIECE).astype(int)
    leg, piece = _numbered(counts)
    shares = np.array([piece, piece + 1]) / counts[leg]
    x, y, z = np.moveaxis(a[leg] + shares[..., None] * (b - a)[leg], -1, 0)
    ends = patch.to_cells(x, y)
    cells = [np.where(patch.covers(*ends).all(axis=0), axis, -1.0) for axis in ends]
    # Pieces are laid on one axis, from each even number to the next odd one.
    cuts = np.unique(np.concatenate([np.arange(2.0 * len(leg)), *map(_at_whole_numbers, cells)]))
    cuts = np.array([cuts[:-1], (cuts[:-1] + cuts[1:]) / 2, cuts[1:]])[:, cuts[:-1] % 2 < 1]
    piece = (cuts[0] // 2).astype(int)
    column, row, z = (
        first[piece] + (cuts - 2 * piece) * (last - first)[piece] for first, last in (*cells, z)
    )
    first, middle, last = z - patch.at_cells(column, row)
    slope, bend = 4 * middle - 3 * first - last, 2 * (first + last - 2 * middle)
    turning = np.divide(-slope, 2 * bend, out=np.zeros(len(bend)), where=bend != 0).clip(0, 1)
    extremes = np.array([first, last, first + turning * (slope + turning * bend)])
    begins = np.searchsorted(leg[piece], np.arange(len(a)))
    return (
        np.minimum.reduceat(extremes.min(axis=0), begins),
        np.maximum.reduceat(extremes.max(axis=0), begins),
    )


def _numbered(counts: NDArray[np.int_]) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
    """For so many members of each group: its group, and its number in that."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


def _at_whole_numbers(ends: Floats) -> Floats:
    """Where on the axis of pieces a value passes one, given the value at both ends of each."""
    low, high = np.floor(np.sort(ends, axis=0))
    piece, number = _numbered((high - low).astype(int))
    first, last = ends[:, piece]
    return np.asarray(2 * piece + (low[piece] + 1 + number - first) / (last - first))
