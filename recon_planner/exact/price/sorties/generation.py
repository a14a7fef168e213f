"""Column and cut generation at one node, with the duals smoothed towards the best so far."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from recon_planner.exact.price.sorties.cuts import violated_cuts
from recon_planner.exact.price.sorties.graph import Column
from recon_planner.exact.price.sorties.master import Master, Solution
from recon_planner.exact.price.sorties.origin_rows import station_cuts
from recon_planner.exact.price.sorties.pricing import (
    ArcPricer,
    Effort,
    PathPricer,
    Prices,
    SortiePricer,
)
from recon_planner.exact.price.sorties.rows import Measure, Row
from recon_planner.physics.distance import Floats

_SMOOTHING = (0.8, 0.5, 0.0)
"""The weight of the best duals against the master's, lowered until a column is found."""
_SURCHARGES = (0.05, 0.15, 0.4, 1.0)
"""On single arcs, while they stand in for paths. They keep the duals near those of the arcs."""
_COLUMNS_PER_ROW = 8
_MIN_COLUMNS = 400
_SPARE_ROWS = 15
_SMALL_DUAL = 1e-3
_SOLVED_GAP = 1e-5
_STALLED_ROUNDS = 6
_STALLED_GAIN = 2e-4
_FEW_LABELS = 500_000
_NEAREST_ARCS = 6
_STAND_IN_TOLERANCE = 3.0
_LABELS_PER_CALL = 10_000
"""So many labels take as long as the rest of an iteration."""


class Generator:
    """Solves the master over all columns of the pricers' kinds, and proves a bound meanwhile."""

    def __init__(self, master: Master, deadline: float) -> None:
        self.master, self._deadline, graph = master, deadline, master.graph
        self.pricers: Sequence[ArcPricer] = [ArcPricer(graph, k) for k in range(len(graph.types))]
        for pricer, costs in zip(self.pricers, graph.cost, strict=True):
            apart = np.where(np.isfinite(costs), graph.types[pricer.k].length.use, np.inf)
            master.add_columns(pricer.best_arcs(apart, _NEAREST_ARCS, np.inf) + pricer.hops())
        self.bound = -math.inf
        """The best Lagrangian bound: no plan within the branches in force costs less."""
        self.centre: dict[Row, float] = {}
        """The duals that gave it."""
        self.solution: Solution | None = None
        """The master's optimum, once `rounds` has ended. `None` if it could not be found."""
        self._surcharges: list[float] = []
        self._gave_up = self._has_stand_ins = False
        self._most_rows = self._most_columns = self._labels_saved = 0

    @property
    def types_by_origin(self) -> list[int]:
        """The vehicle types that may have `origin_rows`, which multiply the work of pricing."""
        if len(self.master.graph.stations) < 2 or self._labels(Effort.EXACT) > _FEW_LABELS // 5:
            return []
        return [pricer.k for pricer in self.pricers if isinstance(pricer, SortiePricer)]

    def price_with(self, pricers: Sequence[ArcPricer]) -> None:
        """Go on to tighter kinds of column. The old ones stay a while, at a surcharge."""
        self.pricers, self._surcharges, self._gave_up = pricers, list(_SURCHARGES), False
        self._has_stand_ins = True
        self._raise_surcharge()

    def rounds(self, thorough: bool, tolerance: Callable[[], float]) -> Iterator[None]:
        """Yield after each pricing. Unless `thorough`, cutting ends with one round of little gain.

        It ends once the master's value is within the `tolerance` of the bound.
        """
        master, values, self.solution = self.master, [], None
        of_arcs = [not isinstance(pricer, PathPricer) for pricer in self.pricers]
        while solution := master.solve(self._deadline):
            self._drop_the_unused()
            if all(of_arcs):
                added = self._add_columns(solution, (0.0,), 0.0)
            else:
                patience = _STAND_IN_TOLERANCE if self._has_stand_ins else 1.0
                added = self._add_columns(solution, _SMOOTHING, patience * tolerance())
            yield
            if self._gave_up:
                return
            if (added and not all(of_arcs)) or (not added and self._raise_surcharge()):
                continue
            if not solution.feasible:
                if added or master.raise_penalty():
                    continue
                return
            values.append(solution.value)
            rounds = _STALLED_ROUNDS if thorough else 1
            enough = _STALLED_GAIN * abs(solution.value)
            enough = enough if thorough and all(of_arcs) else max(enough, tolerance())
            stalled = len(values) > rounds and values[-1] - values[-1 - rounds] <= enough
            if not stalled and self._tighten(solution, thorough):
                continue
            if not added:
                self.solution = solution
                return

    def _add_columns(self, solution: Solution, weights: Sequence[float], tolerance: float) -> bool:
        """Of negative reduced cost. With none, the solution is within the tolerance of the best."""
        master = self.master
        duals = np.array([solution.duals.get(row, 0.0) for row in master.rows.each])
        tolerance = max(tolerance, _SOLVED_GAP * abs(solution.value))
        for weight in weights:
            if solution.value - self.bound < tolerance or self._gave_up:
                break
            centre = master.signed(np.array([self.centre.get(r, 0.0) for r in master.rows.each]))
            if master.add_columns(self._price(weight * centre + (1 - weight) * duals), duals):
                return True
        return False

    def _price(self, duals: Floats) -> list[Column]:
        """With the least effort that finds a column, or exactly if that has been put off enough."""
        reduced, value = self.master.rows.reduced_costs(duals), self.master.dual_value(duals)
        penalties = self.master.subset_rows.penalties(duals)
        by_origin = (self.master.rows.costs_by_origin(duals, k) for k in range(len(reduced)))
        prices = [Prices(*own, penalties, value) for own in zip(reduced, by_origin, strict=True)]
        for effort in Effort if self._labels_saved < self._labels(Effort.EXACT) else [Effort.EXACT]:
            priced = [p.price(prices[p.k], effort) for p in self.pricers]
            self._labels_saved += self._labels(effort) // 2 + _LABELS_PER_CALL
            if effort == Effort.EXACT:
                self._labels_saved = _LABELS_PER_CALL
            bound = value + sum(each.least for each in priced)
            if bound > self.bound:
                self.centre, self.bound = self.master.by_row(duals), bound
            columns = [column for each in priced for column in each.columns]
            if columns or bound > -math.inf:
                return columns
        self._gave_up = True
        return []

    def _labels(self, effort: Effort) -> int:
        return sum(pricer.labels_made[effort] for pricer in self.pricers)

    def _stands_in(self, column: Column) -> bool:
        """Whether it is of an earlier kind than its pricer's."""
        return not self.pricers[self.master.graph.type_of(column)].makes(column)

    def _raise_surcharge(self) -> bool:
        """Or at last drop the columns that pay it. False if there are none."""
        if not self._has_stand_ins:
            return False
        stand_ins = list(map(self._stands_in, self.master.columns))
        self._has_stand_ins = bool(self._surcharges) and any(stand_ins)
        if self._has_stand_ins:
            self.master.surcharge(self._surcharges.pop(0) * np.array(stand_ins))
        else:
            self.master.drop_columns(stand_ins)
            if all(isinstance(pricer, PathPricer) for pricer in self.pricers):
                # No path violates a fuel cut, so their duals add nothing, and their rows are dense.
                self.centre = {r: d for r, d in self.centre.items() if r.measure != Measure.FUEL}
                self._most_rows = 0
        return True

    def _tighten(self, solution: Solution, thorough: bool) -> bool:
        """Cut the solution off. What slows the labelling is used only while that is quick."""
        master, of_paths = self.master, [isinstance(p, PathPricer) for p in self.pricers]
        cuts = violated_cuts(master.measures, solution.shares, fuel=not all(of_paths))
        is_quick = any(of_paths) and self._labels(Effort.EXACT) < _FEW_LABELS
        for k in self.types_by_origin:
            cuts += station_cuts(master.graph, k, solution.shares)
        if is_quick:
            cuts += master.subset_rows.violated(solution.shares)
        if cuts:
            master.add_rows(cuts)
        return (is_quick and thorough and self._forbid_cycles(solution)) or bool(cuts)

    def _forbid_cycles(self, solution: Solution) -> bool:
        """Have the paths remember more. False if they do not."""
        graph, grown = self.master.graph, {}
        for column in solution.shares:
            pricer = self.pricers[graph.type_of(column)]
            nodes = graph.nodes_of(column)
            if isinstance(pricer, PathPricer) and pricer.memory.forbid_cycles(nodes):
                grown[pricer.k] = pricer.memory
        if grown:
            memories = ((grown.get(graph.type_of(c)), c) for c in self.master.columns)
            self.master.drop_columns(
                [bool(m and not m.allows(graph.nodes_of(c))) for m, c in memories]
            )
        return bool(grown)

    def _drop_the_unused(self) -> None:
        """Just after solving, if the master has grown large."""
        master = self.master
        reduced = master.reduced_costs()
        if len(master.rows.each) > self._most_rows:
            master.drop_slack_rows(
                {r for r, dual in self.centre.items() if abs(dual) > _SMALL_DUAL}
            )
            self._most_rows = len(master.rows.each) + _SPARE_ROWS + master.graph.pois // 8
        if len(reduced) > self._most_columns:
            most = max(_COLUMNS_PER_ROW * master.graph.pois, _MIN_COLUMNS)
            dear = reduced > max(np.sort(reduced)[: most // 2][-1], 1e-6)
            master.drop_columns(dear & np.array([len(column) > 1 for column in master.columns]))
            self._most_columns = len(master.columns) + most // 2
