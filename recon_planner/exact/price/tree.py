"""The search tree: price, cut and branch at each node, the one of least bound first."""

import heapq
import itertools
import math
import time
from dataclasses import dataclass, field, replace

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.incumbent import ExactIncumbent
from recon_planner.exact.price.branching import branches
from recon_planner.exact.price.cuts import cover_cuts, subtour_cuts
from recon_planner.exact.price.generation import ColumnGenerator
from recon_planner.exact.price.graph import Graph, Route, rounded_up
from recon_planner.exact.price.master import Master, MasterSolution, solve_integer_master
from recon_planner.exact.price.pricing import Pricer
from recon_planner.exact.price.rows import Row, Rows, first_duals, formulation
from recon_planner.exact.solvers import IntegerSolver
from recon_planner.model.plan import OPTIMAL_GAP

_INHERITED_ROUTES = 80
_MAX_ROUTES = 600
_MAX_INTEGER_ROUTES = 1500
_MAX_CUT_ITERATIONS = 20
_MAX_PENALTY = 1e7


@dataclass(order=True)
class _Node:
    bound: float
    """No plan in this part of the tree costs less."""
    age: int
    """Lower for newer nodes, so that ties dive."""
    penalty: float = field(compare=False)
    duals: dict[Row, float] = field(compare=False)
    rows: tuple[Row, ...] = field(default=(), compare=False)
    banned: tuple[int, ...] = field(default=(), compare=False)
    cuts: list[Row] = field(default_factory=list, compare=False)
    routes: list[Route] = field(default_factory=list, compare=False)


class Tree:
    """Figures are the graph's costs, in which less is better."""

    def __init__(
        self, graph: Graph, callbacks: Callbacks, solver: IntegerSolver, deadline: float
    ) -> None:
        self._graph, self._callbacks, self._solver = graph, callbacks, solver
        self._deadline, self._pricer, self._rows = deadline, Pricer(graph), formulation(graph)
        unit = graph.unit if graph.network.maximises else -graph.unit
        self._incumbent = ExactIncumbent(graph.network, callbacks, unit)
        self._open = [_Node(graph.min_cost, 0, 10.0, first_duals(graph, self._rows))]
        self._closed = math.inf
        """The least bound of the closed nodes."""
        self._ages = itertools.count(-1, -1)
        self._seen: dict[Route, None] = {}
        """Routes that a relaxation has used or nearly so, the newest last."""
        self._explored = 0

    def run(self) -> None:
        """Go on until nothing is left to prove, or time is up."""
        self._incumbent.synchronise()
        self._offer([])
        self._report()
        next_try = 1
        while self._open and not self._should_stop():
            node = heapq.heappop(self._open)
            children = [] if self._can_prune(node) else self._explore(node)
            if not children and not self._is_infeasible(node):
                # It goes on counting, so the reported bound holds even if the node was given up.
                self._closed = min(self._closed, node.bound)
            for child in children:
                heapq.heappush(self._open, child)
            self._report()
            if self._explored >= next_try and not self._should_stop():
                next_try *= 3
                self._combine_routes()
        if self._pricer.gave_up:
            self._callbacks.note(
                "Method 'price' stopped early: there are too many routes to price."
            )

    def _explore(self, node: _Node) -> list[_Node]:
        """Raise the node's bound, and return its children if it needs any."""
        graph = self._graph
        self._explored += 1
        for iteration in itertools.count():
            if (solution := self._generate_routes(node)) is None:
                return []
            if not solution.feasible and node.penalty < _MAX_PENALTY:
                node.penalty *= 10
                continue
            elementary = [route for route in node.routes if not graph.has_cycle(route)]
            self._seen |= dict.fromkeys(elementary)
            if any(map(graph.has_cycle, solution.shares)) and self._pricer.grow_memory():
                node.routes = elementary
                continue
            sides = branches(graph, solution.shares)
            cuts = subtour_cuts(graph, solution.shares) if iteration < _MAX_CUT_ITERATIONS else []
            # An integer solution is over the budget only within the solver's tolerance, and only a
            # cover can remove it. Otherwise covers soon stop helping, and one a node is enough.
            if not sides or not (cuts or any(cut.routes for cut in node.cuts)):
                known = {cut.routes for cut in node.cuts}
                cuts = [c for c in cover_cuts(graph, solution.shares) if c.routes not in known]
            if not cuts:
                break
            node.cuts = node.cuts + cuts
        assert solution is not None
        duals = solution.duals[len(solution.duals) - len(node.cuts) :]
        node.cuts = [cut for cut, dual in zip(node.cuts, duals, strict=True) if dual]
        return [
            replace(node, age=next(self._ages), rows=node.rows + rows, banned=node.banned + banned)
            for rows, banned in reversed(sides)
        ]

    def _generate_routes(self, node: _Node) -> MasterSolution | None:
        """Solve the node's relaxation over all routes. `None` if there is no point in going on."""
        graph, allowed = self._graph, self._graph.usable.copy()
        allowed.put(node.banned, False)
        rows = Rows(graph, [*self._rows, *node.rows, *node.cuts])
        generator = ColumnGenerator(graph, self._pricer, rows, allowed, node.duals)
        new = generator.start() + self._best_routes() + node.routes
        master, capacity = Master(graph, rows, node.penalty), _MAX_ROUTES
        solution = None
        while True:
            node.bound = max(node.bound, rounded_up(generator.bound, graph.step))
            node.duals = generator.duals
            self._report(node)
            if self._should_stop() or self._can_prune(node):
                return None
            if solution is not None and not new:
                return solution
            if solution is not None and len(master.routes) > capacity:
                # The capacity grows, so that dropping routes cannot cycle for ever.
                new += master.best_routes(solution, capacity // 4)
                master, capacity = Master(graph, rows, node.penalty), capacity + 50
            master.add(route for route in new if allowed.take(route).all())
            if (solution := master.solve(self._deadline)) is None:
                return None
            node.routes = master.best_routes(solution, _INHERITED_ROUTES)
            self._offer([route for route, share in solution.shares.items() if share > 0.5])
            can_rise = solution.value > node.bound + 1e-6 * abs(node.bound) or not solution.feasible
            new = generator.routes_for(master, solution) if can_rise else []

    def _best_routes(self) -> list[Route]:
        best = self._incumbent.best
        return [] if best is None else self._graph.routes_of(best)

    def _combine_routes(self) -> None:
        """Look for a better plan among the routes seen so far."""
        graph, now = self._graph, time.monotonic()
        known = [*self._seen][-_MAX_INTEGER_ROUTES:]
        self._seen = dict.fromkeys(known + self._best_routes())
        until = now + min(0.1 * (self._deadline - now), 2.0)
        if self._seen:
            rows = Rows(graph, self._rows)
            self._offer(solve_integer_master(graph, rows, [*self._seen], self._solver, until) or [])

    def _offer(self, routes: list[Route]) -> None:
        if sum(map(self._graph.cost_of, routes)) < -self._incumbent.value - 1e-9:
            itinerary = self._graph.itinerary_of(routes)
            if itinerary is not None:
                self._incumbent.offer(itinerary)

    def _can_prune(self, node: _Node) -> bool:
        if self._incumbent.best is None:
            return self._is_infeasible(node)
        best = -self._incumbent.value
        return node.bound >= best - 0.9 * OPTIMAL_GAP * abs(best)

    def _is_infeasible(self, node: _Node) -> bool:
        return node.bound > self._graph.max_cost + 1

    def _report(self, *current: _Node) -> None:
        bounds = [node.bound for node in (*current, *self._open[:1])]
        self._incumbent.report_bound(-min(self._closed, -self._incumbent.value, *bounds))

    def _should_stop(self) -> bool:
        stuck = self._pricer.gave_up
        return stuck or self._incumbent.is_proved() or time.monotonic() >= self._deadline
