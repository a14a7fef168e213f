"""Which of many candidates become a pair's legs."""

import numpy as np

from recon_planner.network.pathfinding.path_batch import Ints
from recon_planner.physics.distance import Floats

_SAFER = 1 - 1e-6  # A leg that gains less than this is the same leg, but for rounding.
_FREE_SHARE = 1e-3  # Extra fuel below this share of the least is as good as none.


def select_legs(fuel: Floats, exposure: Floats, most: int) -> Ints:
    """For each row, up to `most` columns that no other dominates, by rising fuel.

    Rows are padded with -1. The cheapest and the safest are kept, and between them those whose
    loss would leave the largest hole in the Pareto front.
    """
    fuel = np.where(np.isfinite(exposure), fuel, np.inf)
    exposure = np.where(np.isfinite(fuel), exposure, np.inf)
    column = np.lexsort((exposure, fuel))
    row = np.arange(len(fuel))[:, None]
    ranked = exposure[row, column]
    kept = np.isfinite(ranked)
    kept[:, 1:] &= ranked[:, 1:] < _SAFER * np.minimum.accumulate(ranked, axis=1)[:, :-1]
    counts = kept.sum(axis=1)
    widest = int(counts.max(initial=1))
    column = column[row, np.argsort(~kept, axis=1, kind="stable")[:, :widest]]
    for width in range(widest, max(most, 2), -1):
        full = np.flatnonzero(counts >= width)
        some = column[full, :width]
        cost, risk = fuel[full[:, None], some], exposure[full[:, None], some]
        # On logarithmic scales, a small bend counts for as much as a wide detour.
        costlier = np.diff(np.log(cost - cost[:, :1] + _FREE_SHARE * cost[:, -1:]))
        safer = -np.diff(np.log(risk + 1e-300))
        lost = 1 + (costlier[:, 1:] * safer[:, :-1]).argmin(axis=1)
        column[full, : width - 1] = some[np.arange(width) != lost[:, None]].reshape(-1, width - 1)
    column = column[:, :most]
    return np.where(np.arange(column.shape[1]) < counts[:, None], column, -1)
