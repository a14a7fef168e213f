"""The master problem in Pyomo: choose among the routes known so far."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from recon_planner.exact.price.graph import Graph, Route
from recon_planner.exact.price.rows import Rows
from recon_planner.exact.solvers import IntegerSolver, LinearSolver
from recon_planner.physics.distance import Floats

_NEGLIGIBLE = 1e-9  # HiGHS drops smaller coefficients.


class MasterSolution(NamedTuple):
    """An optimum of the linear relaxation."""

    value: float
    duals: Floats
    """By row."""
    shares: dict[Route, float]
    """The routes that it uses, and how much of each."""
    feasible: bool
    """False if it pays the penalty for violating a row."""


class Master:
    """The dual of the linear relaxation: a variable for each row, a constraint for each route.

    Pyomo can add a constraint to a loaded model and keep the basis, but not a column. No dual
    may exceed `penalty`, which lets a row be broken at that cost, so there is always a solution.
    """

    def __init__(self, graph: Graph, rows: Rows, penalty: float) -> None:
        self._graph, self._rows = graph, rows
        self.routes: dict[Route, Any] = {}
        self._table, self._costs = np.empty((0, len(rows.each))), np.empty(0)
        self._range = (-penalty * rows.has_upper, penalty * rows.has_lower)
        bounds = np.transpose(self._range).tolist()

        self._model = model = pyo.ConcreteModel()
        model.row_dual = pyo.Var(range(len(bounds)), bounds=lambda _, r: bounds[r], initialize=0.0)
        self._duals = list(model.row_dual.values())
        value = _weighted(rows.limits, self._duals)
        model.objective = pyo.Objective(expr=value, sense=pyo.maximize)
        model.no_reduced_cost_is_negative = pyo.ConstraintList()
        self._solver = LinearSolver(model)

    def add(self, routes: Iterable[Route]) -> None:
        """Add those that it lacks."""
        new = [route for route in dict.fromkeys(routes) if route not in self.routes]
        table, costs = self._rows.coefficients(new), list(map(self._graph.cost_of, new))
        for route, coefficients, cost in zip(new, table, costs, strict=True):
            earned = _weighted(coefficients, self._duals)
            self.routes[route] = self._model.no_reduced_cost_is_negative.add(earned <= cost)
        self._table, self._costs = np.vstack([self._table, table]), np.append(self._costs, costs)

    def solve(self, deadline: float) -> MasterSolution | None:
        """`None` if the solver did not finish."""
        result = self._solver.solve(deadline)
        if not result.finished:
            return None
        shares = np.array(self._solver.duals([*self.routes.values()]) if self.routes else [])
        excess = shares @ self._table - self._rows.limits
        over = self._rows.has_upper & (excess > 1e-6)
        under = self._rows.has_lower & (excess < -1e-6)
        # A bound holds for any duals of the right sign, so tolerances cannot spoil it.
        duals = np.clip([dual.value or 0.0 for dual in self._duals], *self._range)
        used = {r: x for r, x in zip(self.routes, shares.tolist(), strict=True) if x > 1e-7}
        return MasterSolution(result.bound, duals, used, not (over | under).any())

    def best_routes(self, solution: MasterSolution, count: int) -> list[Route]:
        """The routes in use, and this many of least reduced cost."""
        routes, order = list(self.routes), np.argsort(self._costs - self._table @ solution.duals)
        return list(dict.fromkeys([*solution.shares, *(routes[i] for i in order[:count])]))


def solve_integer_master(
    graph: Graph, rows: Rows, routes: Sequence[Route], solver: IntegerSolver, deadline: float
) -> list[Route] | None:
    """The best plan that the solver can make of these routes in time. It proves nothing."""
    model = pyo.ConcreteModel()
    model.chosen = pyo.Var(range(len(routes)), domain=pyo.Binary)
    chosen = list(model.chosen.values())
    costs = np.array([graph.cost_of(route) for route in routes])
    model.objective = pyo.Objective(expr=_weighted(-costs, chosen), sense=pyo.maximize)
    model.rows = pyo.ConstraintList()
    for row, coefficients in zip(rows.each, rows.coefficients(routes).T, strict=True):
        if coefficients.max() > _NEGLIGIBLE:
            total = _weighted(coefficients, chosen)
            model.rows.add(total == row.limit if row.sense == "==" else total <= row.limit)
        elif row.sense == "==":
            return None
    if not solver.solve(model, deadline, gap=1e-6).solved:
        return None
    return [route for route, taken in zip(routes, chosen, strict=True) if (taken.value or 0) > 0.5]


def _weighted(weights: Floats, variables: Sequence[Any]) -> Any:
    kept = np.flatnonzero(np.abs(weights) > _NEGLIGIBLE).tolist()
    used = [variables[i] for i in kept]
    return LinearExpression(linear_coefs=weights[kept].tolist(), linear_vars=used)
