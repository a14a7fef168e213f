"""The search tree: price, cut and branch at each node, the one of least bound first."""

import heapq
import itertools
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.incumbent import ExactIncumbent
from recon_planner.exact.price.graph import rounded_up
from recon_planner.exact.price.sorties.assembly import assemble
from recon_planner.exact.price.sorties.branching import branches
from recon_planner.exact.price.sorties.generation import Generator
from recon_planner.exact.price.sorties.graph import Graph
from recon_planner.exact.price.sorties.master import Master
from recon_planner.exact.price.sorties.pricing import ArcPricer
from recon_planner.exact.price.sorties.rows import Row
from recon_planner.model.plan import OPTIMAL_GAP

_UNSOLVED_SHARE = 0.08
_WIDE_GAP = 0.06  # Any wider one may be the plan's fault.


@dataclass(order=True)
class _Node:
    bound: float
    """No plan in this part of the tree costs less."""
    age: int
    """Lower for newer nodes, so that ties dive."""
    duals: dict[Row, float] = field(compare=False)
    rows: tuple[Row, ...] = field(default=(), compare=False)


class Tree:
    """Figures are the graph's costs, in which less is better."""

    def __init__(self, graph: Graph, callbacks: Callbacks, deadline: float) -> None:
        self._graph, self._deadline = graph, deadline
        unit = graph.unit if graph.network.maximises else -graph.unit
        self.incumbent = ExactIncumbent(graph.network, callbacks, unit)
        self._master = Master(graph)
        self._generator = Generator(self._master, deadline)
        self._root = _Node(-math.inf, 0, {})
        self._open: list[_Node] = []
        self._closed = math.inf
        """The least bound of the pruned nodes."""
        self._ages = itertools.count(-1, -1)

    @property
    def is_over(self) -> bool:
        """Whether nothing is left to prove, or time is up."""
        return self.incumbent.is_proved() or time.monotonic() >= self._deadline

    @property
    def root_duals(self) -> dict[Row, float]:
        """Those that gave the root its bound."""
        return self._root.duals

    def solve_root(self, pricers: Sequence[ArcPricer] | None = None) -> bool:
        """Begin a new tree, with these kinds of column or else single arcs. False if stuck."""
        self._open, self._closed = [], math.inf
        if pricers is not None:
            self._generator.price_with(pricers)
        self.incumbent.synchronise()
        for v, tour in enumerate(self.incumbent.best or ()):
            if tour.places and (route := self._graph.route_of(v, tour)):
                pricer = self._generator.pricers[self._graph.type_of(route)]
                columns = pricer.columns_of(route)
                usable = (c for c in columns if np.isfinite(self._graph.cost.take(c)).all())
                self._master.add_columns(usable)
        return self._solve(self._root)

    def branch(self) -> None:
        """Go on from the solved root, until it is over or some node can be taken no further."""
        node = self._root
        while self._split(node):
            if not self._open:
                return
            node = heapq.heappop(self._open)
            if not self._solve(node):
                return

    def _solve(self, node: _Node, share: float = _UNSOLVED_SHARE) -> bool:
        """Raise its bound, until no more than this share of its gap is left to gain by pricing.

        False unless it is then pruned or solved.
        """
        generator = self._generator

        def tolerance() -> float:
            gap = min(-self.incumbent.value - generator.bound, _WIDE_GAP * abs(generator.bound))
            return share * gap if math.isfinite(gap) else 0.0

        if self._can_prune(node):
            return True
        self._master.branch(node.rows)
        loaded = set(self._master.rows.each)
        if dropped := [cut for cut in node.duals if cut not in loaded]:
            self._master.add_rows(dropped)
        generator.bound, generator.centre = node.bound, node.duals
        for _ in generator.rounds(node is self._root, tolerance):
            node.bound, node.duals = generator.bound, generator.centre
            self._report(node)
            if self.is_over or self._can_prune(node):
                return not self.is_over
        return generator.solution is not None

    def _split(self, node: _Node) -> bool:
        """Prune it or open its children. False if neither can be done."""
        for is_solved in (False, True):
            if self._can_prune(node) or (solution := self._generator.solution) is None:
                break
            room = -self.incumbent.value - solution.value
            if sides := branches(self._generator, solution, node.rows, room):
                for side in sides:
                    child = _Node(node.bound, next(self._ages), node.duals, (*node.rows, side))
                    heapq.heappush(self._open, child)
                return True
            if (itinerary := assemble(self._graph, solution.shares)) is not None:
                self.incumbent.offer(itinerary)
            if not is_solved:
                self._solve(node, share=0.0)
        self._closed = min(self._closed, node.bound)
        self._report()
        return self._can_prune(node)

    def _can_prune(self, node: _Node) -> bool:
        best, bound = -self.incumbent.value, rounded_up(node.bound, self._graph.step)
        if self.incumbent.best is None:
            return bound > self._graph.max_cost
        return bound >= best - 0.9 * OPTIMAL_GAP * abs(best)

    def _report(self, *current: _Node) -> None:
        least = min([self._closed, *(node.bound for node in (*current, *self._open[:1]))])
        if least > self._graph.max_cost:
            least = math.inf
        if (least := min(rounded_up(least, self._graph.step), -self.incumbent.value)) > -math.inf:
            self.incumbent.report_bound(-least)
