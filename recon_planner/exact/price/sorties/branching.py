"""Split a fractional solution's plans in two, by how often they take some set of arcs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.price.sorties.generation import Generator
from recon_planner.exact.price.sorties.graph import Graph, Indices
from recon_planner.exact.price.sorties.master import Solution, arc_flows
from recon_planner.exact.price.sorties.origin_rows import sortie_counts
from recon_planner.exact.price.sorties.rows import Row, Rows, marked
from recon_planner.physics.distance import Floats

_INTEGER_TOLERANCE = 1e-4
_CANDIDATES_PER_FAMILY = 2


def branches(
    generator: Generator, solution: Solution, in_force: tuple[Row, ...], room: float
) -> tuple[Row, ...]:
    """The two sides that raise the master's value most, or none if every count is whole.

    A rise counts up to `room`, which is enough to prune a side.
    """
    master, (arcs, flows) = generator.master, arc_flows(solution.shares)
    rows = list(_fractional_counts(master.graph, arcs, flows))
    values = (flows @ Rows(master.measures, rows).weights(arcs)).tolist() if rows else []
    counts = list(zip(rows, values, strict=True))
    for k in generator.types_by_origin:
        counts += _fractional_sorties(master.graph, k, solution)
    pairs = [
        (replace(row, upper=math.floor(x)), replace(row, lower=math.ceil(x), upper=np.inf))
        for row, x in counts
        if abs(x - round(x)) > _INTEGER_TOLERANCE
    ]
    if len(pairs) < 2:
        return pairs[0] if pairs else ()
    trials = master.trial_values(in_force, [side for pair in pairs for side in pair])
    rises = np.clip(np.reshape(trials, (-1, 2)) - solution.value, 1e-6, max(room, 1e-6))
    return pairs[int(rises.prod(axis=1).argmax())]


def _fractional_counts(graph: Graph, arcs: Indices, flows: Floats) -> Iterator[Row]:
    """A few of each family. Nodes of one depot count as one, since they would stand in."""
    types, tails, heads = np.unravel_index(arcs, graph.shape)
    count, size, _ = graph.shape
    entering = np.bincount(types * size + heads, flows, count * size).reshape(count, size)
    landings, visits = entering[:, graph.pois :], entering[:, : graph.pois]
    for _ in _most_fractional(landings.sum().reshape(1)):
        yield Row.over(graph, None, entering=~graph.is_poi)
    for (k,) in _most_fractional(landings.sum(axis=1) * (count > 1)):
        yield Row.over(graph, k, entering=~graph.is_poi)
    for k, depot in _most_fractional(landings):
        yield Row.over(graph, k, entering=marked(graph, graph.pois + depot))
    for (target,) in _most_fractional(np.bincount(graph.target, visits.sum(axis=0))):
        yield Row.visits(graph, None, np.flatnonzero(graph.target == target))
    if count > 1 or len(graph.target) > graph.target.max() + 1:
        for k, poi in _most_fractional(visits):
            yield Row.visits(graph, k, poi)
    ends = np.sort([graph.place[tails], graph.place[heads]], axis=0)
    edges, which = np.unique(ends, axis=1, return_inverse=True)
    at_depot = edges[0] < len(graph.network.depots)
    for family in (at_depot, ~at_depot):
        for (edge,) in _most_fractional(np.bincount(which.ravel(), flows) * family):
            yield Row.over(graph, None, inside=np.isin(graph.place, edges[:, edge]))


def _fractional_sorties(graph: Graph, k: int, solution: Solution) -> Iterator[tuple[Row, float]]:
    """The number of sorties from one depot to another."""
    counts = sortie_counts(graph, k, solution.shares) * ~graph.is_poi
    for origin, depot in _most_fractional(counts):
        row = Row.over(graph, k, entering=marked(graph, depot), origins=frozenset([origin]))
        yield row, counts[origin, depot]


def _most_fractional(amounts: NDArray[Any]) -> list[list[int]]:
    off = np.abs(amounts - amounts.round()).ravel()
    best = np.argsort(-off, kind="stable")[:_CANDIDATES_PER_FAMILY]
    indices = np.unravel_index(best[off[best] > _INTEGER_TOLERANCE], amounts.shape)
    return list(np.transpose(indices).tolist())
