"""The search tree: price, cut and branch at each node, the one of least bound first."""

import heapq
import itertools
import math
import time
from dataclasses import dataclass, field, replace

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.milp.incumbent import ExactIncumbent
from recon_planner.exact.price.branching import branches
from recon_planner.exact.price.cuts import cover_cuts, loop_cuts
from recon_planner.exact.price.generation import Generator
from recon_planner.exact.price.graph import Graph, Route
from recon_planner.exact.price.master import Master, Relaxed, choose_whole_routes
from recon_planner.exact.price.pricing import Pricer
from recon_planner.exact.price.rows import Row, Rows, first_prices, formulation
from recon_planner.exact.solvers import IntegerSolver
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.routing.tour import Itinerary

_ROUTES_HANDED_ON = 80
_MOST_ROUTES = 600
_MOST_WHOLE_ROUTES = 1500
_MOST_LOOP_ROUNDS = 20
_HIGHEST_PENALTY = 1e7


@dataclass(order=True)
class _Node:
    bound: float
    """No plan in this part of the tree costs less."""
    age: int
    """Lower for newer nodes, so that ties dive."""
    penalty: float = field(compare=False)
    prices: dict[Row, float] = field(compare=False)
    rows: tuple[Row, ...] = field(default=(), compare=False)
    banned: tuple[int, ...] = field(default=(), compare=False)
    cuts: list[Row] = field(default_factory=list, compare=False)
    routes: list[Route] = field(default_factory=list, compare=False)


class _Standing(ExactIncumbent):
    def take(self, itinerary: Itinerary) -> None:
        if self._keep(itinerary):
            self._exchange.found(itinerary)


class Tree:
    """Figures are the graph's costs, in which less is better."""

    def __init__(
        self, graph: Graph, exchange: Callbacks, solver: IntegerSolver, deadline: float
    ) -> None:
        self._graph, self._exchange, self._solver = graph, exchange, solver
        self._deadline, self._pricer, self._rows = deadline, Pricer(graph), formulation(graph)
        unit = graph.unit if graph.network.maximises else -graph.unit
        self._standing = _Standing(graph.network, exchange, unit)
        self._open = [_Node(graph.floor, 0, 10.0, first_prices(graph, self._rows))]
        self._closed = math.inf
        """The least bound of the nodes that are done with."""
        self._ages = itertools.count(-1, -1)
        self._seen: dict[Route, None] = {}
        """Routes that a relaxation has used or nearly so, the newest last."""
        self._explored = 0

    def run(self) -> None:
        """Go on until nothing is left to prove, or time is up."""
        self._standing.catch_up()
        self._offer([])
        self._report()
        next_try = 1
        while self._open and not self._over():
            node = heapq.heappop(self._open)
            children = [] if self._is_hopeless(node) else self._explore(node)
            if not children:
                self._close(node)
            for child in children:
                heapq.heappush(self._open, child)
            self._report()
            if self._explored >= next_try and not self._over():
                next_try *= 3
                self._combine_routes()
        if self._pricer.is_overwhelmed:
            self._exchange.note("Method 'price' stopped early: there are too many routes to price.")

    def _explore(self, node: _Node) -> list[_Node]:
        """Raise the node's bound, and return its children if it needs any."""
        self._explored += 1
        for round_ in itertools.count():
            relaxed = self._generate_routes(node)
            if relaxed is None:
                return []
            if not relaxed.keeps_rows and node.penalty < _HIGHEST_PENALTY:
                node.penalty *= 10
                continue
            true_routes = [route for route in node.routes if not self._graph.loops(route)]
            self._seen |= dict.fromkeys(true_routes)
            if any(map(self._graph.loops, relaxed.shares)) and self._pricer.remember_more():
                node.routes = true_routes
                continue
            sides = branches(self._graph, relaxed.shares)
            cuts = loop_cuts(self._graph, relaxed.shares) if round_ < _MOST_LOOP_ROUNDS else []
            # A whole solution is over the budget only within the solver's tolerance, and only a
            # cover can remove it. Otherwise covers soon stop paying, and one a node is enough.
            if not sides or not (cuts or any(cut.routes for cut in node.cuts)):
                known = {cut.routes for cut in node.cuts}
                cuts = [c for c in cover_cuts(self._graph, relaxed.shares) if c.routes not in known]
            if not cuts:
                break
            node.cuts = node.cuts + cuts
        assert relaxed is not None
        prices = relaxed.prices[len(relaxed.prices) - len(node.cuts) :]
        binding = [cut for cut, price in zip(node.cuts, prices, strict=True) if price]
        return [
            replace(
                node,
                age=next(self._ages),
                rows=node.rows + side.rows,
                banned=node.banned + side.banned,
                cuts=binding,
            )
            for side in reversed(sides)
        ]

    def _generate_routes(self, node: _Node) -> Relaxed | None:
        """Solve the node's relaxation over all routes. `None` if there is no point in going on."""
        graph, allowed = self._graph, self._graph.usable.copy()
        allowed.put(node.banned, False)
        rows = Rows(graph, [*self._rows, *node.rows, *node.cuts])
        generator = Generator(graph, self._pricer, rows, allowed, node.prices)
        fresh = generator.start() + self._best_routes() + node.routes
        master, room = Master(graph, rows, node.penalty), _MOST_ROUTES
        relaxed = None
        while True:
            node.bound = max(node.bound, graph.rounded_up(generator.bound))
            node.prices = generator.prices
            self._report(node)
            if self._over() or self._is_hopeless(node):
                return None
            if relaxed is not None and not fresh:
                return relaxed
            if relaxed is not None and len(master.routes) > room:
                # The room grows, so that dropping routes cannot go round for ever.
                fresh += master.best_routes(relaxed, room // 4)
                master, room = Master(graph, rows, node.penalty), room + 50
            master.add(route for route in fresh if allowed.take(route).all())
            if (relaxed := master.solve(self._deadline)) is None:
                return None
            node.routes = master.best_routes(relaxed, _ROUTES_HANDED_ON)
            self._offer([route for route, share in relaxed.shares.items() if share > 0.5])
            can_rise = relaxed.value > node.bound + 1e-6 * abs(node.bound) or not relaxed.keeps_rows
            fresh = generator.routes_for(master, relaxed) if can_rise else []

    def _best_routes(self) -> list[Route]:
        best = self._standing.best
        return [] if best is None else self._graph.routes_of(best)

    def _combine_routes(self) -> None:
        """Look for a better plan among the routes seen so far."""
        graph, now = self._graph, time.monotonic()
        known = [*self._seen][-_MOST_WHOLE_ROUTES:]
        self._seen = dict.fromkeys(known + self._best_routes())
        until = now + min(0.1 * (self._deadline - now), 2.0)
        if self._seen:
            rows = Rows(graph, self._rows)
            self._offer(choose_whole_routes(graph, rows, [*self._seen], self._solver, until) or [])

    def _offer(self, routes: list[Route]) -> None:
        if sum(map(self._graph.cost_of, routes)) < -self._standing.value - 1e-9:
            itinerary = self._graph.itinerary_of(routes)
            if itinerary is not None:
                self._standing.take(itinerary)

    def _is_hopeless(self, node: _Node) -> bool:
        if self._standing.best is None:
            return self._is_empty(node)
        best = -self._standing.value
        return node.bound >= best - 0.9 * OPTIMAL_GAP * abs(best)

    def _is_empty(self, node: _Node) -> bool:
        return node.bound > self._graph.ceiling + 1

    def _close(self, node: _Node) -> None:
        """Its bound goes on counting, so a node that was given up cannot spoil the promise."""
        if not self._is_empty(node):
            self._closed = min(self._closed, node.bound)

    def _report(self, *in_hand: _Node) -> None:
        bounds = [node.bound for node in (*in_hand, *self._open[:1])]
        self._standing.tighten(-min(self._closed, -self._standing.value, *bounds))

    def _over(self) -> bool:
        return (
            self._pricer.is_overwhelmed
            or self._standing.settled()
            or time.monotonic() >= self._deadline
        )
