"""How near to the ground, and how far from it, a straight leg gets."""

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Ground

TOLERANCE = 0.02
"""Metres by which a leg may be outside its heights, as projections are good to a millimetre."""

_PIECE = 25.0  # Metres, over which a straight leg is straight in the raster too.
_LONGEST = 1e6  # Metres. The ground of a longer leg counts as unknown.


def clearances(ground: Ground, starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Floats]:
    """By leg: the least and the most metres above the ground. NaN if any of that is unknown."""
    a, b = (np.asarray(points, dtype=float).reshape(-1, 3) for points in (starts, ends))
    ranges = [_clearance(ground, *leg) for leg in zip(a, b, strict=True)]
    least, most = np.reshape(ranges, (-1, 2)).T
    return least, most


def _clearance(ground: Ground, a: Floats, b: Floats) -> tuple[float, float]:
    """Within a cell the clearance is a parabola, which three points determine."""
    length = float(np.hypot(*(b - a)[:2]))
    if not length < _LONGEST:
        return np.nan, np.nan
    patch = ground.patch_if_small((*np.minimum(a, b)[:2], *np.maximum(a, b)[:2]))
    if patch is None:
        least, most = clearances(ground, [a, (a + b) / 2], [(a + b) / 2, b])
        return least.min(), most.max()
    knots = np.linspace(0, 1, 2 + int(length / _PIECE))
    cells = patch.to_cells(*(a + knots[:, None] * (b - a))[:, :2].T)
    if not patch.covers(*cells).all():
        return np.nan, np.nan
    cuts = np.unique(np.concatenate([knots, *(_whole_numbers(knots, axis) for axis in cells)]))
    shares = np.array([cuts[:-1], (cuts[:-1] + cuts[1:]) / 2, cuts[1:]])
    below = patch.at_cells(*(np.interp(shares, knots, axis) for axis in cells))
    first, middle, last = a[2] + shares * (b[2] - a[2]) - below
    slope, bend = 4 * middle - 3 * first - last, 2 * (first + last - 2 * middle)
    turning = np.divide(-slope, 2 * bend, out=np.zeros(len(bend)), where=bend != 0).clip(0, 1)
    extremes = np.array([first, last, first + turning * (slope + turning * bend)])
    return extremes.min(), extremes.max()


def _whole_numbers(knots: Floats, values: Floats) -> Floats:
    """Where the broken line through these values passes one."""
    low, high = np.floor(np.sort([values[:-1], values[1:]], axis=0))
    counts = (high - low).astype(int)
    k = np.repeat(np.arange(len(counts)), counts)
    whole = low[k] + 1 + np.arange(len(k)) - (counts.cumsum() - counts)[k]
    return np.asarray(knots[k] + (whole - values[k]) / np.diff(values)[k] * np.diff(knots)[k])
