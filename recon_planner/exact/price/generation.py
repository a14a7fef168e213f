"""Column generation at one node, steadied by pricing near the best prices so far (Wentges)."""

import math
from collections.abc import Mapping

import numpy as np

from recon_planner.exact.price.graph import Graph, Mask, Route
from recon_planner.exact.price.master import Master, Relaxed
from recon_planner.exact.price.pricing import WORTH_ADDING, Pricer
from recon_planner.exact.price.rows import Row, Rows
from recon_planner.physics.distance import Floats

_STEADINESS = (0.85, 0.6, 0.3, 0.0)
"""The weight of the best prices against the master's, lowered until a route is found."""
_ROUNDS_BETWEEN_BOUNDS = 10


class Generator:
    """Finds the routes that a master lacks, and proves a bound on the way."""

    def __init__(
        self, graph: Graph, pricer: Pricer, rows: Rows, allowed: Mask, guess: Mapping[Row, float]
    ) -> None:
        self._graph, self._pricer, self._rows, self._allowed = graph, pricer, rows, allowed
        self._centre = np.array([guess.get(row, 0.0) for row in rows.each])
        self._rounds = 0
        self.bound = -math.inf
        """The best Lagrangian bound: no plan that keeps these rows and arcs costs less."""

    @property
    def prices(self) -> dict[Row, float]:
        """Those that gave the bound."""
        return dict(zip(self._rows.each, self._centre.tolist(), strict=True))

    def start(self) -> list[Route]:
        """Price at the guess."""
        return self._price(self._centre, exact=True)

    def routes_for(self, master: Master, relaxed: Relaxed) -> list[Route]:
        """Routes that would improve the master's solution. With none, it is optimal over all."""
        self._rounds += 1
        thorough = self._pricer.is_quick or self._rounds % _ROUNDS_BETWEEN_BOUNDS == 0
        for exact in (True,) if thorough else (False, True):
            for weight in _STEADINESS:
                found = self._price(weight * self._centre + (1 - weight) * relaxed.prices, exact)
                found = [route for route in found if route not in master.routes]
                costs = [self._graph.cost_of(route) for route in found]
                reduced = costs - self._rows.coefficients(found) @ relaxed.prices
                if (reduced < WORTH_ADDING).any():
                    return [found[i] for i in np.flatnonzero(reduced < WORTH_ADDING)]
                if relaxed.value - self.bound < -WORTH_ADDING:
                    return []
        return []

    def _price(self, prices: Floats, exact: bool) -> list[Route]:
        cost, surcharges = self._rows.reduced_costs(prices)
        priced = self._pricer.price(np.where(self._allowed, cost, np.inf), surcharges, exact)
        bound = float(self._rows.limits @ prices) + priced.least
        if bound > self.bound:
            self.bound, self._centre = bound, prices
        return priced.routes
