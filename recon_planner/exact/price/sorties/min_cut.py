"""Minimum cuts in a small sparse graph. A call to SciPy's takes a hundred times as long."""

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, entry_point, record
from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_ARC = record(head=np.int64, reverse=np.int64, capacity=float, spare=float)
_UNREACHED, _SOURCE = -1, -2


class FlowGraph:
    """Undirected edges with capacities."""

    def __init__(self, size: int, a: Ints, b: Ints, capacities: Floats) -> None:
        tails = np.concatenate([a, b])
        order = np.argsort(tails, kind="stable")
        self._arcs = np.empty(len(tails), _ARC)
        self._arcs["head"] = np.concatenate([b, a])[order]
        self._arcs["reverse"] = np.roll(np.argsort(order), len(a))[order]
        self._arcs["capacity"] = np.tile(capacities, 2)[order]
        self._first = np.searchsorted(tails[order], np.arange(size + 1)).astype(np.int64)
        self._via, self._queue = np.empty((2, size), np.int64)

    def source_side(self, source: int, sinks: Mask, below: float = np.inf) -> Mask | None:
        """By node, of the smallest minimum cut. `None` unless its capacity is below this."""
        flow = _most_flow(
            self._first, self._arcs, int(source), sinks, below, self._via, self._queue
        )
        return self._via != _UNREACHED if flow < below else None


@entry_point
def _most_flow(
    first: Ints, arcs: Records, source: int, sinks: Mask, enough: float, via: Ints, queue: Ints
) -> float:
    """Edmonds and Karp's. `via` is left with the arc by which the last search reached each node."""
    for a in range(len(arcs)):
        arcs[a].spare = arcs[a].capacity
    flow = 0.0
    while flow < enough:
        for node in range(len(via)):
            via[node] = _UNREACHED
        via[source], queue[0], done, count = _SOURCE, source, 0, 1
        while done < count and not sinks[queue[done]]:
            for a in range(first[queue[done]], first[queue[done] + 1]):
                if via[arcs[a].head] == _UNREACHED and arcs[a].spare > 1e-9:
                    via[arcs[a].head], queue[count] = a, arcs[a].head
                    count += 1
            done += 1
        if done == count:
            break
        more, a = np.inf, via[queue[done]]
        while a != _SOURCE:
            more, a = min(more, arcs[a].spare), via[arcs[arcs[a].reverse].head]
        flow, a = flow + more, via[queue[done]]
        while a != _SOURCE:
            arcs[a].spare -= more
            arcs[arcs[a].reverse].spare += more
            a = via[arcs[arcs[a].reverse].head]
    return flow


def warm_up() -> None:
    """Compile the kernel, or load it from Numba's cache."""
    graph = FlowGraph(2, np.array([0]), np.array([1]), np.ones(1))
    graph.source_side(0, np.array([False, True]))
