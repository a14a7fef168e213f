"""Column generation at one node, with the duals smoothed towards the best so far (Wentges)."""

import math
from collections.abc import Mapping

import numpy as np

from recon_planner.exact.price.graph import Graph, Mask, Route
from recon_planner.exact.price.master import Master, MasterSolution
from recon_planner.exact.price.pricing import NEGATIVE_COST, Pricer
from recon_planner.exact.price.rows import Row, Rows
from recon_planner.physics.distance import Floats

_SMOOTHING = (0.85, 0.6, 0.3, 0.0)
"""The weight of the best duals against the master's, lowered until a route is found."""
_ITERATIONS_BETWEEN_BOUNDS = 10


class ColumnGenerator:
    """Finds the routes that a master lacks, and proves a bound meanwhile."""

    def __init__(
        self, graph: Graph, pricer: Pricer, rows: Rows, allowed: Mask, guess: Mapping[Row, float]
    ) -> None:
        self._graph, self._pricer, self._rows, self._allowed = graph, pricer, rows, allowed
        self._centre = np.array([guess.get(row, 0.0) for row in rows.each])
        self._iterations = 0
        self.bound = -math.inf
        """The best Lagrangian bound: no plan that keeps these rows and arcs costs less."""

    @property
    def duals(self) -> dict[Row, float]:
        """Those that gave the bound."""
        return dict(zip(self._rows.each, self._centre.tolist(), strict=True))

    def start(self) -> list[Route]:
        """Price at the guessed duals."""
        return self._price(self._centre, exact=True)

    def routes_for(self, master: Master, solution: MasterSolution) -> list[Route]:
        """Routes that would improve the master's solution. With none, it is optimal over all."""
        self._iterations += 1
        only_exact = self._pricer.is_quick or self._iterations % _ITERATIONS_BETWEEN_BOUNDS == 0
        for exact in (True,) if only_exact else (False, True):
            for weight in _SMOOTHING:
                found = self._price(weight * self._centre + (1 - weight) * solution.duals, exact)
                found = [route for route in found if route not in master.routes]
                costs = [self._graph.cost_of(route) for route in found]
                reduced = costs - self._rows.coefficients(found) @ solution.duals
                if (reduced < NEGATIVE_COST).any():
                    return [found[i] for i in np.flatnonzero(reduced < NEGATIVE_COST)]
                if solution.value - self.bound < -NEGATIVE_COST:
                    return []
        return []

    def _price(self, duals: Floats, exact: bool) -> list[Route]:
        cost, surcharges = self._rows.reduced_costs(duals)
        priced = self._pricer.price(np.where(self._allowed, cost, np.inf), surcharges, exact)
        bound = float(self._rows.limits @ duals) + priced.least
        if bound > self.bound:
            self.bound, self._centre = bound, duals
        return priced.routes
