"""The master's linear programme, in HiGHS itself: Pyomo would take longer than the solving."""

import itertools
import time
from collections.abc import Container, Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_matrix

from recon_planner.exact.price.graph import Mask
from recon_planner.exact.price.sorties.graph import Column, Graph, Indices
from recon_planner.exact.price.sorties.pricing import NEGATIVE_COST
from recon_planner.exact.price.sorties.rows import Measures, Row, Rows, formulation
from recon_planner.exact.price.sorties.subset_rows import SubsetRows
from recon_planner.physics.distance import Floats

_NEGLIGIBLE = 1e-9  # HiGHS drops smaller coefficients.
_MAX_PENALTY = 1e7
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_ENTRIES_PER_CHUNK = 2_000_000
_TRIAL_PIVOTS = 30
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    # Each run takes few pivots, so neither scaling nor steepest edges (this is Devex) would pay.
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class Solution(NamedTuple):
    """An optimum over the columns known so far."""

    value: float
    duals: dict[Row, float]
    """Those that are not 0."""
    shares: dict[Column, float]
    """The columns that it uses, and how much of each."""
    feasible: bool
    """False if it needs the artificial column too."""


class Master:
    """HiGHS's first column is artificial: it meets every row on its own, at a cost above any plan.

    Cuts hold everywhere. The rows of branches stay too, but are free outside their own subtree.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.measures = graph, Measures(graph)
        self.columns: dict[Column, None] = {}
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._penalty = 2 * graph.max_cost + graph.pois
        self._highs.addCol(self._penalty, 0.0, np.inf, 0, [], [])
        self._limits = np.empty((2, 0))
        self._branches: dict[Row, bool] = {}
        """Whether each is in force."""
        self._incidence: tuple[Indices, Any] | None = None
        self._strategy = _DUAL_SIMPLEX
        self._set_rows(formulation(graph))
        self._permanent = len(self.rows.each)
        self._load(self.rows)

    def add_columns(self, columns: Iterable[Column], duals: Floats | None = None) -> bool:
        """Add those that it lacks. With `duals`, only those of negative reduced cost."""
        new = [column for column in dict.fromkeys(columns) if column not in self.columns]
        size, before = max(_ENTRIES_PER_CHUNK // len(self.rows.each), 1), len(self.columns)
        for some in (new[first : first + size] for first in range(0, len(new), size)):
            arcs, taken = _incidence(some)
            costs = taken @ self.graph.cost.take(arcs)
            entries = (taken @ self.rows.weights(arcs)) * self.rows.count(some)
            entries += self.subset_rows.coefficients(some)
            if duals is not None:
                helps = costs - entries @ duals < NEGATIVE_COST
                some, costs, entries = (
                    [*itertools.compress(some, helps)],
                    costs[helps],
                    entries[helps],
                )
            if some:
                bounds = np.zeros(len(some)), np.full(len(some), np.inf)
                self._highs.addCols(len(some), costs, *bounds, *_packed(entries))
                self.columns |= dict.fromkeys(some)
                self._incidence, self._strategy = None, _PRIMAL_SIMPLEX
        return len(self.columns) > before

    def drop_columns(self, dropped: Sequence[bool] | Mask) -> None:
        """By column."""
        indices = np.flatnonzero(dropped).astype(np.int32) + 1
        self._highs.deleteCols(len(indices), indices)
        self.columns = dict.fromkeys(itertools.compress(self.columns, np.logical_not(dropped)))
        self._incidence = None

    def surcharge(self, amounts: Floats) -> None:
        """Have each column cost this much more than its arcs."""
        arcs, taken = self._taken()
        indices = np.arange(1, len(amounts) + 1, dtype=np.int32)
        costs = taken @ self.graph.cost.take(arcs) + amounts
        self._highs.changeColsCost(len(indices), indices, costs)

    def raise_penalty(self) -> bool:
        """Make the artificial column dearer. False if it is as dear as HiGHS can bear."""
        if self._penalty >= _MAX_PENALTY:
            return False
        self._penalty *= 10
        self._highs.changeColCost(0, self._penalty)
        return True

    def add_rows(self, rows: Sequence[Row]) -> None:
        """They are in force."""
        self._load(Rows(self.measures, rows))
        self._set_rows([*self.rows.each, *rows])

    def branch(self, in_force: Sequence[Row], ready: Sequence[Row] = ()) -> None:
        """Free the rows of all other branches. Those that are `ready` are loaded for later."""
        if new := [row for row in (*in_force, *ready) if row not in self._branches]:
            self.add_rows(new)
            self._branches |= dict.fromkeys(new, True)
        for row, was in self._branches.items():
            if was != (row in in_force):
                self._branches[row], r = not was, self.rows.each.index(row)
                self._limits[:, r] = (-np.inf, np.inf) if was else (row.lower, row.upper)
                self._highs.changeRowBounds(r, *self._limits[:, r])
        self._strategy = _DUAL_SIMPLEX

    def drop_slack_rows(self, kept: Container[Row]) -> None:
        """Just after solving: of the cuts, and of the branches that are not in force."""
        basic = [s == highspy.HighsBasisStatus.kBasic for s in self._highs.getBasis().row_status]
        slack = [
            r >= self._permanent and basic[r] and not (row in kept or self._branches.get(row))
            for r, row in enumerate(self.rows.each)
        ]
        self._highs.deleteRows(sum(slack), np.flatnonzero(slack).astype(np.int32))
        left = np.logical_not(slack)
        self._set_rows(list(itertools.compress(self.rows.each, left)))
        self._limits = self._limits[:, left]
        self._branches = {r: self._branches[r] for r in self.rows.each if r in self._branches}

    def reduced_costs(self) -> Floats:
        """By column, just after solving."""
        return np.array(self._highs.getSolution().col_dual[1:])

    def trial_values(self, in_force: Sequence[Row], sides: Sequence[Row]) -> list[float]:
        """Just after solving: a guess at the value with each of these branches, by a few pivots."""
        highs, values = self._highs, []
        self.branch(in_force, ready=sides)
        self._run(np.inf)
        basis = highs.getBasis()
        for side in sides:
            self.branch((*in_force, side))
            self._run(np.inf, _TRIAL_PIVOTS)
            values.append(highs.getObjectiveValue() + self.graph.fixed_cost)
            highs.setBasis(basis)
        return values

    def solve(self, deadline: float) -> Solution | None:
        """`None` if the solver did not finish."""
        if not self._run(deadline):
            self._highs.clearSolver()  # Numerical trouble seldom survives a fresh start.
            if not self._run(deadline):
                return None
        value = self._highs.getObjectiveValue() + self.graph.fixed_cost
        found = self._highs.getSolution()
        artificial, *amounts = found.col_value
        shares = {c: x for c, x in zip(self.columns, amounts, strict=True) if x > 1e-7}
        duals = self.by_row(self.signed(np.array(found.row_dual)))
        return Solution(value, duals, shares, artificial < 1e-7)

    def by_row(self, duals: Floats) -> dict[Row, float]:
        """Those that are not 0."""
        return {row: dual for row, dual in zip(self.rows.each, duals.tolist(), strict=True) if dual}

    def signed(self, duals: Floats) -> Floats:
        """With 0 for any of the wrong sign. A bound holds for all others, optimal or not."""
        return np.where(np.isfinite(np.where(duals > 0, *self._limits)), duals, 0.0)

    def dual_value(self, duals: Floats) -> float:
        """No plan in force costs less than this and its arcs' reduced costs."""
        limits = np.where(duals > 0, *self._limits)
        return float(duals[duals != 0] @ limits[duals != 0]) + self.graph.fixed_cost

    def _set_rows(self, rows: list[Row]) -> None:
        self.rows, self.subset_rows = Rows(self.measures, rows), SubsetRows(self.graph, rows)

    def _run(self, deadline: float, pivots: int = highspy.kHighsIInf) -> bool:
        highs = self._highs
        if (seconds := deadline - time.monotonic()) <= 0:
            return False
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        highs.setOptionValue("simplex_strategy", self._strategy)
        highs.run()
        self._strategy = _DUAL_SIMPLEX
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _taken(self) -> tuple[Indices, Any]:
        self._incidence = self._incidence or _incidence(list(self.columns))
        return self._incidence

    def _load(self, rows: Rows) -> None:
        limits = np.array([(row.lower, row.upper) for row in rows.each], dtype=float).T
        arcs, taken = self._taken()
        entries = (taken @ rows.weights(arcs)) * rows.count(list(self.columns))
        entries += SubsetRows(self.graph, rows.each).coefficients(list(self.columns))
        entries = np.vstack([np.maximum(limits[0], 0.0), entries])
        self._highs.addRows(len(rows.each), *limits.copy(), *_packed(entries.T))
        self._limits, self._strategy = np.hstack([self._limits, limits]), _DUAL_SIMPLEX


def arc_flows(shares: dict[Column, float]) -> tuple[Indices, Floats]:
    """The arcs that the columns take, and how much of each."""
    arcs, taken = _incidence(list(shares))
    return arcs, np.array(list(shares.values())) @ taken


def _incidence(columns: Sequence[Column]) -> tuple[Indices, Any]:
    """The arcs of any of them, and by column and such arc how often it is taken."""
    every = np.fromiter(itertools.chain.from_iterable(columns), np.intp)
    arcs, which = np.unique(every, return_inverse=True)
    content = (np.ones(len(every)), which, np.cumsum([0, *map(len, columns)]))
    return arcs, csr_matrix(content, shape=(len(columns), len(arcs)))


def _packed(table: Floats) -> tuple[int, Any, Any, Floats]:
    """As HiGHS takes a sparse matrix."""
    outer, inner = np.nonzero(np.abs(table) > _NEGLIGIBLE)
    starts = np.searchsorted(outer, np.arange(len(table)))
    return len(inner), starts.astype(np.int32), inner.astype(np.int32), table[outer, inner]
