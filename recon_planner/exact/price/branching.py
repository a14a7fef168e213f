"""Split a fractional solution's plans in two, by how often they take some set of arcs."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from recon_planner.exact.price.cuts import arc_flows
from recon_planner.exact.price.graph import Graph, Mask, Route
from recon_planner.exact.price.rows import Row
from recon_planner.physics.distance import Floats

_INTEGER_TOLERANCE = 1e-5


class Branch(NamedTuple):
    """What one side adds to its parent."""

    rows: tuple[Row, ...]
    banned: tuple[int, ...]
    """Arcs."""


def branches(graph: Graph, shares: Mapping[Route, float]) -> list[Branch]:
    """The side with more of the arcs first. None if every arc is taken a whole number of times.

    Each POI then has one arc in and one arc out, so the routes' shares are integers too.
    """
    flows = arc_flows(graph, shares)
    if (arcs := next(_fractional_sets(graph, flows), None)) is None:
        return []
    fewer = math.floor(flows[arcs].sum())
    up = Branch((Row.over(arcs, ">=", fewer + 1),), _conflicting_arcs(graph, arcs))
    if fewer:
        return [up, Branch((Row.over(arcs, "<=", fewer),), ())]
    return [up, Branch((), tuple(np.flatnonzero(arcs).tolist()))]


def _fractional_sets(graph: Graph, flows: Floats) -> Iterator[Mask]:
    """The choices that move the bound most come first."""
    depots = slice(len(graph.network.depots))
    visits = flows.sum(axis=(1, 2))
    visits[:, depots] = 0.0
    for (poi,) in _most_fractional(visits.sum(axis=0)):
        yield graph.arcs(target=poi)
    for _ in _most_fractional(flows[:, :, depots].sum().reshape(1)):
        yield graph.arcs(origin=depots)
    for k, poi in _most_fractional(visits):
        yield graph.arcs(k, target=poi)

    # Two places follow each other, by legs up to some choice. Their order is left for later,
    # because a route that is banned in one order would come back reversed at much the same cost.
    both_ways = flows.sum(axis=0) + flows.sum(axis=0).transpose(0, 2, 1)
    weight = 1e-3 + graph.cost.max(axis=0) / max(graph.cost.max(), 1e-9) * 0.1
    if 0 < graph.budget < np.inf:
        weight += graph.exposure.max(axis=0) / graph.budget
    for choice, one, other in _most_fractional(both_ways.cumsum(axis=0), weight * (both_ways > 0)):
        out = graph.arcs(choice=slice(choice + 1), origin=one, target=other)
        yield out | graph.arcs(choice=slice(choice + 1), origin=other, target=one)
    for origin, target in _most_fractional(flows.sum(axis=(0, 1))):
        yield graph.arcs(origin=origin, target=target)
    for arc in _most_fractional(flows):
        yield graph.arcs(*arc)


def _most_fractional(amounts: Floats, weight: Floats | float = 1.0) -> Iterator[list[int]]:
    """Its index, if there is one."""
    off = np.abs(amounts - amounts.round())
    score = (off > _INTEGER_TOLERANCE) * off * weight
    if score.max() > 0:
        yield [int(i) for i in np.unravel_index(score.argmax(), score.shape)]


def _conflicting_arcs(graph: Graph, arcs: Mask) -> tuple[int, ...]:
    """The follow-on rule: if one of these arcs is taken, no other leaves or enters the same POI."""
    _, _, origins, targets = np.nonzero(arcs)
    others = np.zeros_like(arcs)
    if (origins == origins[0]).all() and origins[0] in graph.network.pois:
        others |= graph.arcs(origin=origins[0])
    if (targets == targets[0]).all() and targets[0] in graph.network.pois:
        others |= graph.arcs(target=targets[0])
    return tuple(np.flatnonzero(others & ~arcs).tolist())
