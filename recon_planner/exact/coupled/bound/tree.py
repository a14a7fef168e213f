"""Branch and bound on where the relays are, the node of the highest bound first."""

import heapq
import itertools
import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon_planner.exact.coupled.bound.branching import best_limit
from recon_planner.exact.coupled.bound.generation import Generation
from recon_planner.exact.coupled.bound.node import Limit, consequences
from recon_planner.exact.coupled.bound.problem import Ints, Problem
from recon_planner.network.coupled.layout import Layout

_PUT_OFF = 0.02  # A node whose bound is this share below the next one's is solved no further yet.
_PROGRESS = 1e-3  # The share by which the bound must fall,
_PATIENCE = 15  # within this many nodes for each pair of targets, with a few added,
_PATIENCE_FACTOR = 5  # and this many times those that it has taken so far.
_TOLERANCE = 1e-9  # Relative, for rounding error.


class Node(NamedTuple):
    """The plans whose relays keep these limits."""

    limits: tuple[Limit, ...]
    routes: list[Ints]
    """By group, to start from."""


class Tree:
    """Each plan is in one of its open nodes, so the highest of their bounds holds at any time."""

    def __init__(self, layout: Layout, report: Callable[[float], None]) -> None:
        """`report` is given each better bound, as a value of the mission's objective."""
        self._problem, self._report = Problem(layout), report
        self._sign = 1 if layout.mission.maximises else -1
        self._generation, self._order = Generation(self._problem), itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        none = np.empty((0, self._generation.width), int)
        self._add(math.inf, Node((), [none] * len(self._problem.groups)))
        self._bound = self._milestone = math.inf
        self._last_node = self._patience = _PATIENCE * (len(self._problem.most) + 6) ** 2 // 2
        self.nodes = 0

    def rules_out(self, value: float) -> bool:
        """Whether it has proved that no plan reaches this value."""
        return self._bound < self._sign * value

    def run(self, deadline: float, nodes: float = math.inf) -> None:
        """Until the deadline or this many nodes in all, or until the bound has stopped falling."""
        while self.nodes < min(nodes, self._last_node) and time.monotonic() < deadline:
            self.nodes += 1
            if not self._expand(deadline):
                self._last_node = 0
            if self._open and math.isfinite(bound := -self._open[0][0]):
                self._note_bound(bound + _TOLERANCE * abs(bound))

    def _note_bound(self, bound: float) -> None:
        bound = float(math.floor(bound + 1e-6)) if self._problem.is_whole else bound
        if bound < self._bound:
            self._bound = bound
            self._report(self._sign * bound + 0.0)
        if self._last_node and bound + _PROGRESS * abs(bound) < self._milestone:
            self._milestone, self._last_node = bound, self._patience + _PATIENCE_FACTOR * self.nodes

    def _add(self, bound: float, node: Node) -> None:
        heapq.heappush(self._open, (-bound, -next(self._order), node))

    def _expand(self, deadline: float) -> bool:
        """Solve the first node, and split it if it stays the first. False if that is of no use."""
        key, _, node = heapq.heappop(self._open)
        if (state := consequences(self._problem, node.limits)) is None:
            return bool(self._open)
        following = -self._open[0][0] if self._open else -math.inf
        enough = following - _PUT_OFF * abs(following)
        columns = self._generation.solve(state.windows, state.floors, node.routes, enough, deadline)
        bound, node = min(-key, columns.bound), node._replace(routes=columns.routes)
        if not columns.finished or bound < following:
            self._add(bound, node)
            return True
        if bound == math.inf or not (limit := best_limit(self._problem, state, columns)):
            self._add(bound, node)
            return False
        for one in (limit, limit.opposite()):
            self._add(bound, node._replace(limits=(*node.limits, one)))
        return True
