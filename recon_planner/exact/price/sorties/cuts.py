"""Subtour cuts and fuel cuts that a fractional solution violates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from recon_planner.exact.price.graph import Mask
from recon_planner.exact.price.sorties.graph import Column, Graph, Indices
from recon_planner.exact.price.sorties.master import arc_flows
from recon_planner.exact.price.sorties.min_cut import FlowGraph
from recon_planner.exact.price.sorties.rows import Measure, Measures, Row, Rows, marked
from recon_planner.physics.distance import Floats

_MIN_VIOLATION = {Measure.ARCS: 0.02, Measure.FUEL: 0.002}
_POIS_PER_REGION = 50
_REGION_SHARES = (0.5, 0.3, 0.5, 0.3, 0.15, 0.15)
"""Of the POIs. The most violated set is often huge, so sets are also sought in some regions."""


def violated_cuts(measures: Measures, shares: dict[Column, float], fuel: bool) -> list[Row]:
    """For the whole fleet and for each type. Sorties never violate a `fuel` cut."""
    graph, (arcs, flows) = measures.graph, arc_flows(shares)
    types = np.unravel_index(arcs, graph.shape)[0]
    found: list[Row] = []
    used = np.unique(types).tolist()
    for k in [None, *used] if len(used) > 1 else [None] * len(used):
        own = slice(None) if k is None else types == k
        found += _subtour_cuts(graph, k, arcs[own], flows[own])
        found += _fuel_cuts(measures, k, arcs[own], flows[own]) if fuel else []
    cuts = list({(c.types.tobytes(), c.inside.tobytes(), c.measure): c for c in found}.values())
    excess = flows @ Rows(measures, cuts).weights(arcs) if cuts else np.empty(0)
    return [c for c, over in zip(cuts, excess, strict=True) if over > _MIN_VIOLATION[c.measure]]


def _subtour_cuts(graph: Graph, k: int | None, arcs: Indices, flows: Floats) -> Iterator[Row]:
    """A set of POIs and stations is entered as often as any one target in it is served."""
    _, tails, heads = np.unravel_index(arcs, graph.shape)
    size, pois = len(graph.place), graph.pois
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    edges, which = np.unique(low * size + high, return_inverse=True)
    (a, b), amounts = np.divmod(edges, size), np.bincount(which, flows).astype(float)
    visits = (np.bincount(a, amounts, size) + np.bincount(b, amounts, size)) / 2
    margin = _MIN_VIOLATION[Measure.ARCS]

    def cut(inside: Mask, served: Any) -> Row:
        others = (inside - marked(graph, served)) / 2
        return Row.over(graph, k, -others, -others, inside=inside)

    doubled = (b < pois) & (amounts > np.minimum(visits[a], visits[b]) + margin)
    for pair in zip(a[doubled], b[doubled], strict=True):
        yield cut(marked(graph, [*pair]) > 0, max(pair, key=visits.item))
    support = FlowGraph(size, a, b, amounts)
    for first_sink in (pois, pois + len(graph.stations)):
        sinks, covered = np.arange(size) >= first_sink, np.zeros(size, dtype=bool)
        for poi in np.argsort(-visits[:pois], kind="stable").tolist():
            if not covered[poi]:
                inside = support.source_side(poi, sinks, 2 * (visits[poi] - margin))
                if inside is not None:
                    covered |= inside
                    siblings = inside[:pois] & (graph.target == graph.target[poi])
                    yield cut(inside, np.flatnonzero(siblings))
        if covered.any() and len(graph.stations) < 2:  # The one station is often at the start.
            return


def _fuel_cuts(measures: Measures, k: int | None, arcs: Indices, flows: Floats) -> Iterator[Row]:
    """Each stretch of a sortie within a set of POIs fits a tank, with the way there and back.

    A set's row is the `need` of its POIs, less what the arcs across its border can `carry`.
    """
    graph = measures.graph
    _, tails, heads = np.unravel_index(arcs, graph.shape)
    size, inner = len(graph.place), graph.is_poi[tails] & graph.is_poi[heads]
    carry = inner * flows * measures.within[Measure.FUEL].take(arcs) / 2
    need = np.bincount(heads, flows * measures.from_outside.take(arcs) + carry, size)
    need += np.bincount(tails, flows * measures.to_outside.take(arcs) + carry, size)
    need, source, sink = need[: graph.pois], size, size + 1
    a = np.concatenate([tails, np.arange(graph.pois)])
    b = np.concatenate([heads, np.where(need > 0, source, sink)])
    rng = np.random.default_rng(len(arcs))
    for share in (1.0, *_REGION_SHARES[: 1 + graph.pois // _POIS_PER_REGION]):
        apart = graph.types[k or 0].length.use[rng.integers(graph.pois), : graph.pois]
        in_region = apart <= np.quantile(apart, share, method="lower")
        amounts = np.concatenate([np.maximum(carry, 0.0), np.maximum(need * in_region, -need)])
        side = FlowGraph(size + 2, a, b, amounts).source_side(source, np.arange(size + 2) == sink)
        assert side is not None
        within = side[tails] & side[heads]
        joined = csr_matrix((flows[within], (tails[within], heads[within])), shape=(size, size))
        part = csgraph.connected_components(joined, directed=False)[1]
        crossing = np.bincount(part[np.where(side[tails], tails, heads)], carry * ~within, size)
        excess = np.bincount(part[: graph.pois], need, size) - crossing
        for label in np.unique(part[side[:size] & (excess[part] > _MIN_VIOLATION[Measure.FUEL])]):
            yield Row.over(graph, k, inside=part == label, measure=Measure.FUEL)
