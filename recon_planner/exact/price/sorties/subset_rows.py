"""Subset-row cuts: of any three targets, only one column of a plan can serve two.

A column counts two visits only if it stays among the cut's `remembered` nodes between them, which
keeps pricing quick. The cuts are those of Jepsen, Petersen, Spoorendonk and Pisinger, with the
limited memory of Pecin, Pessoa, Poggi and Uchoa.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.price.sorties.graph import Column, Graph
from recon_planner.exact.price.sorties.rows import Row
from recon_planner.physics.distance import Floats

_BITS = 63
_MAX_CUTS = 90
_CUTS_PER_ROUND = 16
_CUTS_PER_TARGET = 2
_MIN_VIOLATION = 0.08
_BITS_OF_BYTES = np.arange(256) >> np.arange(8)[:, None] & 1


class Penalties(NamedTuple):
    """What pricing needs of the cuts, with a bit for each."""

    member: NDArray[np.int64]
    """By node: the cuts that count a visit to it."""
    remembers: NDArray[np.int64]
    by_byte: Floats
    """By the position and value of a byte of bits: what those cuts charge together."""


class SubsetRows:
    """Those among some rows."""

    def __init__(self, graph: Graph, rows: Sequence[Row]) -> None:
        self._graph, self._count = graph, len(rows)
        self._indices = [r for r, row in enumerate(rows) if row.subset]
        self._member, self._remembers = [0] * len(graph.place), [0] * len(graph.place)
        self._by_node = np.zeros((2, len(graph.place), len(self._indices)), np.int64)
        for bit, r in enumerate(self._indices):
            self._by_node[0, [*rows[r].subset], bit] = 1
            self._by_node[1, [*rows[r].remembered], bit] = 1
            for node in rows[r].subset:
                self._member[node] |= 1 << bit
            for node in rows[r].remembered:
                self._remembers[node] |= 1 << bit

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        """By column and row. It is 0 for rows of other kinds."""
        table, size = np.zeros((len(columns), self._count)), len(self._member)
        for c, column in enumerate(columns if self._indices else ()):
            odd = 0
            for arc in column:
                odd &= self._remembers[arc % size]
                twice, odd = odd & self._member[arc % size], odd ^ self._member[arc % size]
                while twice:
                    table[c, self._indices[(twice & -twice).bit_length() - 1]] += 1
                    twice &= twice - 1
        return table

    def penalties(self, duals: Floats) -> Penalties:
        """`duals` is by row. Cuts beyond the last bit charge nothing, and a bound still holds."""
        own, charges = -duals[self._indices], np.zeros(64)
        dearest = np.argsort(-own)[: min(np.count_nonzero(own), _BITS)]
        charges[: len(dearest)] = own[dearest]
        member, remembers = self._by_node[:, :, dearest] @ (1 << np.arange(len(dearest)))
        return Penalties(member, remembers, charges.reshape(8, 8) @ _BITS_OF_BYTES)

    def violated(self, shares: dict[Column, float]) -> list[Row]:
        """New cuts, as many as there is room for."""
        graph, room = self._graph, min(_MAX_CUTS - len(self._indices), _CUTS_PER_ROUND)
        paths = [graph.nodes_of(column)[1:] for column in shares]
        serves = np.zeros((len(paths), graph.target.max() + 1))
        for row, nodes in zip(serves, paths, strict=True):
            row[graph.target[[node for node in nodes if node < graph.pois]]] = 1.0
        serves[:, graph.target[graph.network.max_visits[graph.place[: graph.pois]] > 1]] = 0.0
        cuts: list[Row] = []
        uses = np.zeros(serves.shape[1])
        for _, *triple in sorted(_best_triples(graph, serves, np.array([*shares.values()]))):
            if len(cuts) < room and uses[triple].max() < _CUTS_PER_TARGET:
                subset = frozenset(np.flatnonzero(np.isin(graph.target, triple)).tolist())
                if all(subset != cut.subset for cut in cuts):
                    uses[triple] += 1
                    remembered = subset.union(*(_between(nodes, subset) for nodes in paths))
                    cuts.append(
                        Row.over(graph, None, upper=1, subset=subset, remembered=remembered)
                    )
        return cuts


def _best_triples(
    graph: Graph, serves: Floats, shares: Floats
) -> Iterator[tuple[float, int, int, int]]:
    """For each target, a rank and the most violated three with it. Near ones remember less."""
    first = np.unique(graph.target, return_index=True)[1]
    apart = graph.types[0].length.use[np.ix_(first, first)]
    apart = np.minimum(0.1 * apart / apart.max(initial=1e-9, where=np.isfinite(apart)), 0.1)
    pairs = (serves.T * shares) @ serves
    np.fill_diagonal(pairs, -np.inf)
    for a in np.flatnonzero(serves.any(axis=0)).tolist():
        own = serves[:, a] > 0
        excess = pairs + pairs[a] + pairs[a, :, None] - 1
        excess -= 2 * (serves[own].T * shares[own]) @ serves[own]
        rank = apart + apart[a] + apart[a, :, None] - excess
        b, c = divmod(int(np.where(excess > _MIN_VIOLATION, rank, np.inf).argmin()), len(rank))
        if excess[b, c] > _MIN_VIOLATION:
            yield float(rank[b, c]), a, b, c


def _between(nodes: list[int], subset: frozenset[int]) -> list[int]:
    """The nodes between the first and second visit to the subset, the third and fourth..."""
    visits = [i for i, node in enumerate(nodes) if node in subset]
    return [node for a, b in zip(visits[::2], visits[1::2], strict=False) for node in nodes[a:b]]
