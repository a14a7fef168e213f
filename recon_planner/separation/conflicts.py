"""The stretches that two vehicles share, and what letting either go first asks of their times."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from recon_planner.network.parts import Ints
from recon_planner.separation.proximity import Proximity

_ROUNDING = 1e-3  # Seconds.


class Precedence(NamedTuple):
    """The delay of `after` is at least that of `before`, plus `gap` seconds."""

    before: int
    after: int
    gap: float


class Conflict(NamedTuple):
    """A crossing, a corridor, or the air above a depot. Neither can pass the other there."""

    pairs: Ints
    """Its indices in the `Proximity`."""
    events: tuple[int, int]
    """At which each of the two enters it."""
    orders: tuple[list[Precedence], list[Precedence]]
    """Between events: if the one goes first, and if the other does."""


def conflicts_of(
    near: Proximity, spare_seconds: float, settled: np.ndarray | None = None
) -> list[Conflict]:
    """One for each set of near pairs that adjoin. The second vehicle is this much later still.

    Two pieces that are both `settled` may have used up those seconds.
    """
    routes, one, other = near.routes, near.one, near.other
    low, high = near.span(routes.seconds[one], -routes.seconds[other])
    spare, orders = spare_seconds + _ROUNDING, []
    for leads, follows, lead in ((one, other, high), (other, one, -low)):
        last = leads + ~routes.is_leg[leads]  # A stay lasts until its departure.
        gap = routes.time[last] + lead + spare - routes.time[follows]
        if settled is not None:
            gap -= np.clip(gap, 0.0, spare) * (settled[one] & settled[other])
        orders.append(list(map(Precedence, last.tolist(), follows.tolist(), gap.tolist())))
    members = defaultdict(list)
    for pair, label in enumerate(_components(one, other, len(routes.time)).tolist()):
        members[label].append(pair)
    return [
        Conflict(
            np.array(pairs),
            (int(one[pairs].min()), int(other[pairs].min())),
            ([orders[0][k] for k in pairs], [orders[1][k] for k in pairs]),
        )
        for pairs in members.values()
    ]


def _components(one: Ints, other: Ints, pieces: int) -> Ints:
    """A label for each pair. Two adjoin if they share a piece, and their others are in a row."""
    keys = one * pieces + other
    if not len(keys):
        return keys
    order, wanted = np.argsort(keys), np.concatenate([keys + 1, keys + pieces])
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    exists = keys[found] == wanted
    pairs = np.tile(np.arange(len(keys)), 2)
    ends = tuple(end[exists].astype(np.int32) for end in (pairs, found))  # For SciPy 1.11.
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(len(keys), len(keys)))
    return np.asarray(connected_components(graph, directed=False)[1])
