"""The linear relaxation of a set covering problem, in HiGHS."""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from recon_planner.search.tours.problem import Floats, Ints

_FIRST_COLUMNS = 1500
_ADDED_COLUMNS = 300
_PIVOTS = 200  # Between two chances to stop.


class Covering(NamedTuple):
    """A task may be in several of the chosen columns. The most promising columns come first."""

    costs: Floats
    groups: Ints
    """By column: which of the `limits` it counts towards, and by `uses` how much."""
    uses: Floats
    limits: Floats
    columns: Ints
    """With `tasks`: which column has which task. They ascend."""
    tasks: Ints
    forfeits: Floats
    """By task: what leaving it out costs."""


class CoveringLp:
    """It holds the `included` columns. Tasks that are always together share a row."""

    def __init__(self, covering: Covering, to_beat: float, go_on: Callable[[int], bool]) -> None:
        costs, groups, uses, limits, columns, tasks, forfeits = covering
        marks = np.random.default_rng(0).random(len(costs))
        signatures = np.bincount(tasks, marks[columns], len(forfeits))
        _, firsts, row_of = np.unique(signatures, return_index=True, return_inverse=True)
        kept, every, rows = firsts[row_of[tasks]] == tasks, np.arange(len(costs)), len(firsts)
        # After the tasks' rows, one counts the columns. Then come those of the limits.
        entries = (
            np.concatenate([columns[kept], every, every]),
            np.concatenate([row_of[tasks[kept]], np.full(len(costs), rows), rows + 1 + groups]),
            np.concatenate([np.ones(kept.sum() + len(costs)), uses]),
        )
        order = np.argsort(entries[0], kind="stable")
        self._columns, self._rows, self._values = (part[order] for part in entries)
        self._costs, self._task_rows, self._go_on = costs, rows, go_on
        self.included, self.stopped = np.zeros(0, dtype=np.int64), False
        self.to_beat = np.inf

        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_iteration_limit", _PIVOTS)
        lower = np.concatenate([np.ones(rows), np.zeros(1 + len(limits))])
        upper = np.concatenate([np.full(rows + 1, np.inf), limits])
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        # The first columns leave one row's tasks out.
        forfeits = np.bincount(row_of, forfeits).astype(float)
        self._add(forfeits, np.arange(rows), np.arange(rows), np.ones(rows))
        self._include(every[:_FIRST_COLUMNS])
        self.must_beat(to_beat)

    @property
    def cost(self) -> float:
        """After a solve. Likewise `values` and `reduced_costs`."""
        return float(self._highs.getObjectiveValue())

    def values(self) -> Floats:
        """Of the `included` columns."""
        return np.array(self._highs.getSolution().col_value[self._task_rows :])

    def reduced_costs(self) -> Floats:
        """Of all columns."""
        duals = np.array(self._highs.getSolution().row_dual)
        priced = np.bincount(self._columns, duals[self._rows] * self._values, len(self._costs))
        return np.asarray(self._costs - priced)

    def must_beat(self, cost: float) -> None:
        self.to_beat = cost - 1e-7 * abs(cost)

    def limit_count(self, least: float, most: float) -> None:
        self._highs.changeRowBounds(self._task_rows, least, most)

    def limit_column(self, index: int, least: float, most: float) -> None:
        """By its index among the `included`."""
        self._highs.changeColBounds(self._task_rows + index, least, most)

    def keep_only(self, columns: Ints) -> None:
        """Include these, and no others."""
        dropped = np.flatnonzero(~np.isin(self.included, columns))
        self._highs.deleteCols(len(dropped), (self._task_rows + dropped).astype(np.int32))
        self.included = np.delete(self.included, dropped)
        self._include(np.setdiff1d(columns, self.included))

    def solve(self) -> bool:
        """Says whether its optimum is below `to_beat`, unless it has been `stopped`."""
        return self._optimise(self.to_beat) and self.cost < self.to_beat

    def solve_over_all(self) -> bool:
        """Like `solve`, but it includes further columns for as long as any lowers the cost."""
        while self._optimise(np.inf):
            reduced = self.reduced_costs()
            reduced[self.included] = 0.0
            count = min(int((reduced < -1e-6).sum()), _ADDED_COLUMNS)
            if not count:
                return self.cost < self.to_beat
            self._include(reduced.argsort(kind="stable")[:count])
        return False

    def _optimise(self, cutoff: float) -> bool:
        self._highs.setOptionValue("objective_bound", cutoff)
        while not self.stopped:
            self._highs.run()
            self.stopped = not self._go_on(self._highs.getInfo().simplex_iteration_count)
            status = self._highs.getModelStatus()
            if status != highspy.HighsModelStatus.kIterationLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)
        return False

    def _include(self, columns: Ints) -> None:
        columns, chosen = np.sort(columns), np.zeros(len(self._costs), dtype=bool)
        chosen[columns] = True
        entries = chosen[self._columns]
        starts = np.searchsorted(self._columns[entries], columns)
        self._add(self._costs[columns], starts, self._rows[entries], self._values[entries])
        self.included = np.append(self.included, columns)

    def _add(self, costs: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
        indices = starts.astype(np.int32), rows.astype(np.int32)
        self._highs.addCols(len(costs), costs, *bounds, len(rows), indices[0], indices[1], values)
