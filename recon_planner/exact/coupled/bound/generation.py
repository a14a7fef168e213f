"""Column generation at one node: the linear programme over routes, and its Lagrangian bound."""

import itertools
import math
import time
from typing import NamedTuple

import highspy
import numpy as np

from recon_planner.exact.coupled.bound import labelling
from recon_planner.exact.coupled.bound.problem import Ints, Problem
from recon_planner.physics.distance import Floats

_NEW_ROUTES = 10  # Of each group, in one round.
_KEPT_ROUTES = 25  # Of each group, beside those in use.
_CLOSE_ENOUGH = 0.003  # Between the programme's value and the bound, as a share.


class Columns(NamedTuple):
    """What a node's programme ended with. Lists are by group."""

    bound: float
    """Infinite if there were too many labels."""
    finished: bool
    """Whether more rounds would be of no use."""
    routes: list[Ints]
    shares: list[Floats]
    """Of those routes."""


class Generation:
    """Has a row for each target, and two for each group: its size, and what its routes cost.

    A group pays for its routes or its `floor`, whichever is more. HiGHS is called directly, as a
    programme takes it less time than Pyomo needs to pass on one column.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, groups = problem, problem.groups
        self._targets, self.width = len(problem.most), 2 * len(problem.most)
        self._work = labelling.Workspace.of(max(len(group.target) for group in groups))
        sizes, free = [group.size for group in groups], np.full(len(groups), -np.inf)
        self._upper = np.concatenate([problem.most, sizes, np.zeros(len(groups))])
        self._lower = np.concatenate([np.where(problem.least, 1.0, -np.inf), free, free])
        dearest = max(one.cost[np.isfinite(one.cost)].max(initial=0.0) for one in groups)
        dearest += sum(one.cost_per_metre * np.abs(one.regions).max() for one in problem.relays)
        self._penalty = 1 + 20 * dearest + sum(one.size * one.reward.sum() for one in groups)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in (("output_flag", False), ("presolve", "off"), ("simplex_strategy", 4)):
            self._highs.setOptionValue(option, value)

    def solve(
        self, windows: Floats, floors: Floats, routes: list[Ints], enough: float, deadline: float
    ) -> Columns:
        """From what fits of these routes. It stops early at a bound below `enough`."""
        highs, first, bound = self._highs, self._begin(floors), math.inf
        owners, pool = np.empty(0, int), np.empty((0, self.width), int)
        new = [rows.copy() for rows in routes]
        for rounds in itertools.count():
            self._add(windows, new)
            owners = np.append(owners, np.repeat(np.arange(len(new)), [len(rows) for rows in new]))
            pool = np.vstack([pool, *new])
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return Columns(bound, True, routes, [np.zeros(len(rows)) for rows in routes])
            solution, info = highs.getSolution(), highs.getInfo()
            if finished := bool(rounds and not info.simplex_iteration_count):
                break
            proved, new = self._price(windows, floors, -np.array(solution.row_dual))
            bound, value = min(bound, proved), -info.objective_function_value
            finished = bound - value <= _CLOSE_ENOUGH * abs(value) or not any(map(len, new))
            if finished or bound < enough or time.monotonic() > deadline:
                break
        shares, loss = np.array(solution.col_value)[first:], np.array(solution.col_dual)[first:]
        kept = []
        for g in range(len(routes)):
            own = np.flatnonzero((owners == g) & (pool[:, 0] >= 0))
            room = _KEPT_ROUTES + np.count_nonzero(shares[own])
            kept.append(own[np.argsort(loss[own] - shares[own], kind="stable")[:room]])
        return Columns(bound, finished, [pool[own] for own in kept], [shares[own] for own in kept])

    def _begin(self, floors: Floats) -> int:
        """With a column for what each group pays, and for leaving out each required target."""
        highs, count, nothing = self._highs, len(floors), np.empty(0, int)
        highs.clearModel()
        highs.addRows(len(self._upper), self._lower, self._upper, 0, nothing, nothing, np.empty(0))
        rows = np.eye(len(self._upper))
        self._add_columns(np.ones(count), -rows[-count:], floors)
        required = rows[np.flatnonzero(self._problem.least)]
        self._add_columns(np.full(len(required), self._penalty), required, np.zeros(len(required)))
        return count + len(required)

    def _add(self, windows: Floats, routes: list[Ints]) -> None:
        tables, rewards = [], []
        for g, (group, rows) in enumerate(zip(self._problem.groups, routes, strict=True)):
            table, costs = np.zeros((len(rows), len(self._upper))), np.empty(len(rows))
            labelling.follow(group, windows, rows, np.empty(rows.shape), costs)
            row, k = np.nonzero(rows >= 0)
            np.add.at(table, (row, group.target[rows[row, k]]), 1.0)
            table[:, self._targets + g], table[:, g - len(routes)] = 1.0, costs
            tables.append(table)
            rewards.append(np.bincount(row, group.reward[rows[row, k]], len(rows)))
        reward = np.concatenate(rewards, dtype=float)
        self._add_columns(-reward, np.vstack(tables), np.zeros(len(reward)))

    def _add_columns(self, costs: Floats, table: Floats, lower: Floats) -> None:
        count, (column, row) = len(costs), np.nonzero(table)
        starts, upper = np.searchsorted(column, np.arange(count)), np.full(count, np.inf)
        self._highs.addCols(count, costs, lower, upper, len(row), starts, row, table[column, row])

    def _price(self, windows: Floats, floors: Floats, duals: Floats) -> tuple[float, list[Ints]]:
        """A bound, and the routes that would raise the programme's value.

        The bound holds for any duals of the right sign, so HiGHS's tolerances cannot spoil it.
        """
        problem, work, new = self._problem, self._work, []
        prices, by_group = duals[: self._targets], duals[self._targets :].reshape(2, -1)
        prices = np.where(problem.least, prices, prices.clip(0.0))
        weights = by_group[1].clip(0.0, 1.0)
        bound = np.maximum(prices * problem.most, prices).sum() - (1 - weights) @ floors
        for group, to_beat, weight in zip(
            problem.groups, by_group[0].clip(0.0), weights, strict=True
        ):
            prizes = group.reward - prices[group.target]
            routes = np.empty((len(prizes), self.width), int)
            if not labelling.best_routes(group, windows, prizes, weight, to_beat, work, routes):
                bound = math.inf
            values = work.values[: len(prizes)]
            bound += group.size * values.max(initial=to_beat)
            best = np.argsort(-values, kind="stable")[:_NEW_ROUTES]
            new.append(routes[best[values[best] > to_beat + 1e-6 * (1 + abs(to_beat))]])
        return float(bound), new
