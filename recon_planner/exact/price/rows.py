"""The rows of the master problem. Those of the formulations are the paper's (3.2) to (3.10)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from recon_planner.exact.price.graph import Graph, Mask, Route
from recon_planner.physics.distance import Floats

Sense = Literal["<=", "==", ">="]


@dataclass(frozen=True, eq=False)
class Row:
    """A route's coefficient is the sum of its arcs' weights, and 1 more if it is in `routes`."""

    arcs: NDArray[np.intp]
    weights: Floats
    sense: Sense
    limit: float
    routes: frozenset[Route] = frozenset()

    @classmethod
    def over(cls, weights: Floats | Mask, sense: Sense, limit: float) -> "Row":
        """From the weight of every arc."""
        arcs = np.flatnonzero(weights)
        return cls(arcs, weights.take(arcs).astype(float), sense, limit)


class Rows:
    """Rows as one matrix."""

    def __init__(self, graph: Graph, rows: Sequence[Row]) -> None:
        self._graph, self.each = graph, rows
        self.limits = np.array([row.limit for row in rows], dtype=float)
        self.has_lower = np.array([row.sense != "<=" for row in rows])
        self.has_upper = np.array([row.sense != ">=" for row in rows])
        self._weights = _sparse(graph, [r.arcs for r in rows], [r.weights for r in rows])

    def coefficients(self, routes: Sequence[Route]) -> Floats:
        """By route and row."""
        if not routes:
            return np.empty((0, len(self.each)))
        taken = _sparse(self._graph, routes, [np.ones(len(route)) for route in routes])
        table: Floats = (taken @ self._weights.T).toarray()
        for r, row in enumerate(self.each):
            if row.routes:
                table[:, r] += [route in row.routes for route in routes]
        return table

    def reduced_costs(self, duals: Floats) -> tuple[Floats, dict[Route, float]]:
        """By arc, and what single routes pay on top."""
        surcharges: dict[Route, float] = {}
        for row, dual in zip(self.each, duals.tolist(), strict=True):
            for route in row.routes if dual else ():
                surcharges[route] = surcharges.get(route, 0.0) - dual
        return self._graph.cost - (duals @ self._weights).reshape(self._graph.shape), surcharges


def formulation(graph: Graph) -> list[Row]:
    """What every plan obeys."""
    return [*_each_poi_once(graph), *_no_more_routes_than_vehicles(graph), *_within_budget(graph)]


def first_duals(graph: Graph, rows: Sequence[Row]) -> dict[Row, float]:
    """For the formulation's rows: a POI's dual is the least that it adds to any route."""
    adds = np.where(graph.usable, graph.cost - graph.reward[:, None, None], np.inf)
    least = adds.min(axis=(0, 1, 2))[graph.network.pois]
    return {
        row: float(dual if row.sense == "==" else min(dual, 0.0))
        for row, dual in zip(rows, least, strict=False)
        if np.isfinite(dual)
    }


def _each_poi_once(graph: Graph) -> Iterator[Row]:
    """The paper covers the POIs. We partition them, since a second visit could be a short cut."""
    for poi in graph.network.pois:
        yield Row.over(graph.arcs(target=poi), "==" if graph.network.required[poi] else "<=", 1)


def _no_more_routes_than_vehicles(graph: Graph) -> Iterator[Row]:
    depots = slice(len(graph.network.depots))
    for k, vtype in enumerate(graph.types):
        yield Row.over(graph.arcs(k, origin=depots), "<=", len(vtype.members))


def _within_budget(graph: Graph) -> Iterator[Row]:
    """In shares of the budget: exposures themselves are smaller than a solver's tolerance."""
    if 0 < graph.budget < np.inf:
        yield Row.over(graph.exposure / graph.budget, "<=", 1)


def _sparse(graph: Graph, arcs: Sequence[Any], weights: Sequence[Floats]) -> Any:
    offsets = np.cumsum([0, *map(len, arcs)])
    content = (np.concatenate(weights), np.concatenate(arcs), offsets)
    return csr_matrix(content, shape=(len(arcs), graph.usable.size))
