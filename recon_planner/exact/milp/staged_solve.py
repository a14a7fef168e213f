"""Closes the gap with ever more exact models.

1. The relaxation as a linear programme, with subtour cuts: a first bound, and reduced costs
   that rule out edges.
2. The relaxation in integers. Subtours and routes that run out of fuel are cut off in turn.
3. The full model on the edges that are left, first as a linear programme again.

A move is ruled out only if no plan that makes it is as good as the best one known. So every model
still holds an optimal plan, and its bound is a bound for the mission.
"""

import itertools
import math
import time
from collections.abc import Iterable
from typing import Any, TypeVar

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.incumbent import ExactIncumbent
from recon_planner.exact.limits import groups_over_a_limit
from recon_planner.exact.milp.arcs import Arc
from recon_planner.exact.milp.cuts import Cut, add_cuts, forbid_route, fuel_cuts, subtour_cuts
from recon_planner.exact.milp.edges import Edge, Pair
from recon_planner.exact.milp.formulation import Formulation
from recon_planner.exact.milp.model import ArcRoutes, Model, add_rows, total
from recon_planner.exact.milp.solution import itinerary_of
from recon_planner.exact.solvers import IntegerSolver, LinearSolver, Result
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.routing.tour import Itinerary

Move = TypeVar("Move", Edge, Arc)

_GAP = 0.9 * OPTIMAL_GAP
_MAX_ARCS = 120_000
_MAX_FORBIDDEN_ROUTES = 30
"""After this many, fuel constrains the routes too much for the relaxation to find them."""
_STALLED_ITERATIONS = 12


class StagedSolver:
    """The three stages, and the cuts, bounds and warm start that they share."""

    def __init__(
        self, formulation: Formulation, callbacks: Callbacks, solver: IntegerSolver, deadline: float
    ) -> None:
        self._models, self._objective = formulation, formulation.objective
        self._callbacks, self._solver, self._deadline = callbacks, solver, deadline
        self._incumbent = ExactIncumbent(formulation.network, callbacks, self._objective.unit)
        self._cuts: list[Cut] = []
        self._move_bounds: dict[Edge | Arc, float] = {}
        """No plan that makes this move is worth more."""
        self._start: ArcRoutes | None = None
        self._started_from: Itinerary | None = None

    def run(self) -> None:
        """Go through the stages until nothing is left to prove, or time is up."""
        self._cut_root(self._models.relaxation(self._models.edges))
        if not self._models.direction_matters:
            self._solve_relaxation()
        if not self._should_stop():
            self._solve_full_model()

    def _cut_root(self, model: Model) -> None:
        """Solve the linear programme and add violated cuts, while that moves the bound."""
        rows = add_cuts(model, self._cuts)
        solver, until = LinearSolver(model.pyomo), self._after(0.6)
        bounds = [math.inf] * (_STALLED_ITERATIONS - 1)
        while True:
            result = solver.solve(self._deadline)
            self._incumbent.report_bound(result.bound)
            if not result.finished or self._should_stop():
                return
            if self._objective.refine(model):
                continue
            bounds.append(result.bound)
            progress = bounds[-_STALLED_ITERATIONS] - result.bound
            if progress < 1e-5 * abs(result.bound) or time.monotonic() > until:
                break
            violated = subtour_cuts(model) + fuel_cuts(model)
            if not (new := [cut for cut in violated if cut not in rows]):
                break
            rows |= add_cuts(model, new)
        self._cuts = [cut for cut, row in rows.items() if row.slack() < 0.1]
        for tour in model.tours:
            moves: list[tuple[Edge | Arc, Any]] = [*tour.edges.items(), *tour.arcs.items()]
            costs = solver.reduced_costs([taken for _, taken in moves])
            for (move, taken), cost in zip(moves, costs, strict=True):
                if taken.value < 1e-9:
                    known = self._move_bounds.get(move, math.inf)
                    self._move_bounds[move] = min(known, result.bound + cost)

    def _solve_relaxation(self) -> None:
        until = self._after(0.5)
        forbidden: list[list[Pair]] = []
        while not self._should_stop() and len(forbidden) < _MAX_FORBIDDEN_ROUTES:
            self._update_warm_start()
            # The full model needs its share of the time only to find a plan, or to count fuel.
            needs_full_model = bool(forbidden) or self._start is None
            if needs_full_model and time.monotonic() > until:
                return
            model = self._models.relaxation(self._not_ruled_out(self._models.edges))
            add_cuts(model, self._cuts)
            for pairs in forbidden:
                forbid_route(model, pairs)
            result = self._branch(model, until if self._start is None else self._deadline)
            if not result.solved or self._should_stop():
                return
            subtours, fuel = subtour_cuts(model), fuel_cuts(model)
            self._cuts += subtours + fuel
            if not subtours and not self._objective.refine(model):
                impossible = self._try_routes([tour.pairs() for tour in model.tours])
                if not impossible and not fuel:
                    return
                forbidden += impossible

    def _try_routes(self, routes: list[list[Pair]]) -> list[list[Pair]]:
        """Make a plan of the relaxation's routes, or return those that run out of fuel."""
        if self._solve_along(itertools.chain(*routes)):
            return []
        return [pairs for pairs in routes if pairs and self._is_impossible(pairs)]

    def _is_impossible(self, pairs: list[Pair]) -> bool:
        model = self._models.along(pairs)
        return self._solver.solve(model.pyomo, self._deadline, gap=1.0).bound == -math.inf

    def _solve_full_model(self) -> None:
        self._update_warm_start()
        expanded = self._models.expand(self._not_ruled_out(self._models.edges))
        in_time = itertools.takewhile(lambda _: time.monotonic() < self._deadline, expanded)
        arcs = list(itertools.islice(in_time, _MAX_ARCS + 1))
        if self._should_stop():
            return
        if len(arcs) > _MAX_ARCS:
            self._callbacks.note(
                f"The full MILP has over {_MAX_ARCS:,} arcs, so only its relaxation was solved."
            )
            return
        self._cut_root(self._models.full(arcs))
        if self._should_stop():
            return
        self._update_warm_start()
        edges = set(self._not_ruled_out(arc.edge for arc in arcs))
        arcs = self._not_ruled_out(arc for arc in arcs if arc.edge in edges)
        model = self._models.full(list(dict.fromkeys(itertools.chain(arcs, *self._start or ()))))
        add_cuts(model, self._cuts)
        while not self._should_stop() and self._branch(model, self._deadline).solved:
            if self._offer_routes(model) and not self._objective.refine(model):
                # Under `reward` nothing has yet discouraged needless refuelling.
                self._update_warm_start()
                return

    def _branch(self, model: Model, until: float) -> Result:
        if self._start is not None:
            model.start_from(self._start)
        result = self._solver.solve(model.pyomo, until, _GAP, warm=self._start is not None)
        self._incumbent.report_bound(result.bound)
        return result

    def _not_ruled_out(self, moves: Iterable[Move]) -> list[Move]:
        floor = self._incumbent.value - 1e-5 * (1 + abs(self._incumbent.value))
        needed = {move for route in self._start or () for arc in route for move in (arc, arc.edge)}
        return [m for m in moves if self._move_bounds.get(m, math.inf) >= floor or m in needed]

    def _update_warm_start(self) -> None:
        """Restate the best plan in arcs: it may make stops that the models leave out as useless."""
        self._incumbent.synchronise()
        if (best := self._incumbent.best) is not None and best != self._started_from:
            self._start = self._solve_along(self._models.pairs_of(best)) or self._start
            self._started_from = self._incumbent.best

    def _solve_along(self, pairs: Iterable[Pair]) -> ArcRoutes | None:
        """Offer the best plan whose stops have these neighbours, if there is one."""
        model = self._models.along(pairs)
        while self._solver.solve(model.pyomo, self._after(0.5), gap=0.0).solved:
            if routes := self._offer_routes(model):
                return routes
        return None

    def _offer_routes(self, model: Model) -> ArcRoutes | None:
        """Offer the loaded solution. If tolerances let a route through, cut it off instead."""
        routes = tuple(tour.route() for tour in model.tours)
        broken = [
            total(model.tours[v].taken(routes[v]) - len(routes[v]) for v in group) <= -1
            for group in groups_over_a_limit(model.network, itinerary_of(routes))
        ]
        if broken:
            add_rows(model.pyomo, "routes_just_over_a_limit", broken)
            return None
        self._incumbent.offer(itinerary_of(routes))
        return routes

    def _should_stop(self) -> bool:
        return self._incumbent.is_proved() or time.monotonic() >= self._deadline

    def _after(self, share: float) -> float:
        """The moment when this share of the time left is gone."""
        now = time.monotonic()
        return now + share * (self._deadline - now)
