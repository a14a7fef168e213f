"""Rows that every plan obeys, and that a fractional solution violates."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from recon_planner.exact.price.graph import Graph, Route
from recon_planner.exact.price.rows import Row
from recon_planner.physics.distance import Floats

_MIN_VIOLATION = 0.02
_CAPACITY_SCALE = 1_000_000  # SciPy's maximum flow takes integer capacities.


def arc_flows(graph: Graph, shares: Mapping[Route, float]) -> Floats:
    """How much of each arc the routes take."""
    flows = np.zeros(graph.usable.size)
    for route, share in shares.items():
        np.add.at(flows, list(route), share)
    return flows.reshape(graph.shape)


def cover_cuts(graph: Graph, shares: Mapping[Route, float]) -> list[Row]:
    """The paper's minimum dependent set (its section 3.6): routes that cannot all be chosen.

    Routes are taken by how little they lack of a whole share for their exposure, until they are
    over the budget. Those that the set can do without are then dropped.
    """
    exposure = {route: e for route in shares if (e := graph.exposure_of(route)) > 0}
    cover: list[Route] = []
    for route in sorted(exposure, key=lambda r: ((1 - shares[r]) / exposure[r], -exposure[r])):
        cover.append(route)
        if sum(exposure[r] for r in cover) > graph.budget:
            break
    else:
        return []
    for route in sorted(cover, key=shares.__getitem__):
        if sum(exposure[r] for r in cover if r != route) > graph.budget:
            cover.remove(route)
    if sum(shares[route] for route in cover) < len(cover) - 1 + _MIN_VIOLATION:
        return []
    return [Row(np.empty(0, np.intp), np.empty(0), "<=", len(cover) - 1, frozenset(cover))]


def subtour_cuts(graph: Graph, shares: Mapping[Route, float]) -> list[Row]:
    """A set of POIs is entered as often as any one of them. Only routes with a cycle violate it."""
    flows, depots = arc_flows(graph, shares).sum(axis=(0, 1)), len(graph.network.depots)
    visits = flows.sum(axis=0)
    flows[0], flows[:, :depots] = flows[:depots].sum(axis=0), 0.0
    # Against the flow, so that the side of the cut which is found is the smallest.
    capacity = csr_matrix((_CAPACITY_SCALE * flows.T).round().astype(np.int32))
    cuts, done = [], visits < _MIN_VIOLATION
    for poi in sorted(graph.network.pois, key=lambda p: -visits[p]):
        if done[poi]:
            continue
        most = csgraph.maximum_flow(capacity, poi, 0)
        if most.flow_value / _CAPACITY_SCALE < visits[poi] - _MIN_VIOLATION:
            inside = np.zeros(len(visits), dtype=bool)
            inside[csgraph.breadth_first_order(capacity > most.flow, poi)[0]] = True
            entering = graph.usable & ~inside[:, None] & inside
            cuts.append(Row.over(entering.astype(float) - graph.arcs(target=poi), ">=", 0))
            done |= inside
    return cuts
