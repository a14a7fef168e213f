"""Which targets a path remembers at each node, so that it does not serve them again."""

from collections.abc import Iterable

import numpy as np

from recon_planner.exact.price.sorties.graph import Graph

_BITS = 63
_FIRST_NEIGHBOURS = 7
_MAX_NEIGHBOURS = 24


class Memory:
    """The neighbourhoods of ng-paths, for one vehicle type.

    A memory is one integer. Targets share a bit only if no node remembers both.
    """

    def __init__(self, graph: Graph, k: int) -> None:
        self._target, size = graph.target.tolist(), len(graph.place)
        use, stops = graph.types[k].fuel.use, graph.pois + len(graph.stations)
        served = np.isfinite(graph.cost[k, :, : graph.pois]).any(axis=0)
        apart = np.where(served, np.minimum(use, use.T)[:stops, : graph.pois], np.inf)
        np.fill_diagonal(apart, -1.0)
        nearest = graph.target[np.argsort(apart, axis=1)[:, : 2 * _FIRST_NEIGHBOURS + 2]]
        wanted = [list(dict.fromkeys(row))[: _FIRST_NEIGHBOURS + 1] for row in nearest.tolist()]
        self._bit = _assign_bits(wanted, max(self._target) + 1)
        self._holders: list[list[int]] = [[] for _ in self._bit]
        self._held = [0] * size
        self.bits = np.zeros(size, np.int64)
        """By node: that of its own target."""
        self.bits[: graph.pois] = np.array(self._bit)[graph.target]
        self.remembered = np.zeros((size, size), np.int64)
        """By two nodes: the bits of the targets that both remember."""
        for node, targets in enumerate(wanted):
            for target in targets:
                self._remember(node, target)

    def allows(self, nodes: list[int]) -> bool:
        """Whether the path has forgotten each target that it comes back to."""
        return not any(
            all(node in self._holders[target] for node in between)
            for target, between in self._cycles(nodes)
        )

    def forbid_cycles(self, nodes: list[int]) -> bool:
        """Remember more, so as to rule out this path's cycles. False if there is no room to."""
        grown = False
        for target, between in self._cycles(nodes):
            lacking = {node for node in between if node not in self._holders[target]}
            held = [self._held[node] for node in lacking]
            if all(h.bit_count() < _MAX_NEIGHBOURS and not h & self._bit[target] for h in held):
                for node in lacking:
                    self._remember(node, target)
                    grown = True
        return grown

    def _remember(self, node: int, target: int) -> None:
        bit, holders = self._bit[target], self._holders[target]
        if not self._held[node] & bit:
            self._held[node] |= bit
            holders.append(node)
            self.remembered[node, holders] |= bit
            self.remembered[holders, node] |= bit

    def _cycles(self, nodes: list[int]) -> Iterable[tuple[int, list[int]]]:
        """Each target that is served again, and the nodes between the two visits."""
        last: dict[int, int] = {}
        for i, node in enumerate(nodes):
            if node < len(self._target):
                if (target := self._target[node]) in last:
                    yield target, nodes[last[target] + 1 : i]
                last[target] = i


def _assign_bits(neighbourhoods: list[list[int]], targets: int) -> list[int]:
    """By target: of the bits that least often clash in a neighbourhood, the least used."""
    beside: list[list[int]] = [[] for _ in range(targets)]
    for neighbourhood in neighbourhoods:
        for target in neighbourhood:
            beside[target] += neighbourhood
    position, uses = np.full(targets, _BITS), np.zeros(_BITS)
    for target, others in enumerate(beside):
        clashes = np.bincount(position[others], minlength=_BITS + 1)[:_BITS]
        position[target] = (clashes * targets + uses).argmin()
        uses[position[target]] += 1
    return [1 << bit for bit in position.tolist()]
