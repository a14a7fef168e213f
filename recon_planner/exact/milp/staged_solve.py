"""Closes the gap with ever more exact models.

1. The relaxation as a linear programme, with connectivity cuts: a first bound, and reduced costs
   that rule out edges.
2. The relaxation in whole numbers. Loops and routes that run dry are cut off, round by round.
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
from recon_planner.exact.milp.arcs import Arc
from recon_planner.exact.milp.cuts import Cut, add_cuts, forbid_route, fuel_cuts, loop_cuts
from recon_planner.exact.milp.edges import Edge, Pair
from recon_planner.exact.milp.formulation import Formulation
from recon_planner.exact.milp.incumbent import ExactIncumbent, groups_over_a_limit, itinerary_of
from recon_planner.exact.milp.model import Model, Paths, add_rows, total
from recon_planner.exact.solvers import IntegerSolver, LinearSolver, Result
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.routing.tour import Itinerary

Move = TypeVar("Move", Edge, Arc)

_GAP = 0.9 * OPTIMAL_GAP
_MOST_ARCS = 120_000
_MOST_DRY_ROUTES = 30
"""After this many, fuel shapes the routes too much for the relaxation to settle them."""
_STALLED_ROUNDS = 12


class Proof:
    """The three stages, and what they hand on to each other."""

    def __init__(
        self, formulation: Formulation, exchange: Callbacks, solver: IntegerSolver, deadline: float
    ) -> None:
        self._models, self._objective = formulation, formulation.objective
        self._exchange, self._solver, self._deadline = exchange, solver, deadline
        self._standing = ExactIncumbent(formulation.network, exchange, self._objective.unit)
        self._cuts: list[Cut] = []
        self._ceiling: dict[Edge | Arc, float] = {}
        """No plan that makes this move is worth more."""
        self._start: Paths | None = None
        self._started_from: Itinerary | None = None

    def run(self) -> None:
        """Go through the stages until nothing is left to prove, or time is up."""
        self._cut_root(self._models.relaxation(self._models.edges))
        if not self._models.direction_matters:
            self._solve_relaxation()
        if not self._over():
            self._solve_full_model()

    def _cut_root(self, model: Model) -> None:
        """Solve the linear programme and add violated cuts, while that moves the bound."""
        rows = add_cuts(model, self._cuts)
        solver, until = LinearSolver(model.pyomo), self._after(0.6)
        bounds: list[float] = []
        while True:
            result = solver.solve(self._deadline)
            self._standing.tighten(result.bound)
            if not result.finished or self._over():
                return
            if self._objective.refine(model):
                continue
            bounds.append(result.bound)
            earlier = bounds[-_STALLED_ROUNDS] if len(bounds) >= _STALLED_ROUNDS else math.inf
            if earlier - result.bound < 1e-5 * abs(result.bound) or time.monotonic() > until:
                break
            violated = loop_cuts(model) + fuel_cuts(model)
            if not (fresh := [cut for cut in violated if cut not in rows]):
                break
            rows |= add_cuts(model, fresh)
        self._cuts = [cut for cut, row in rows.items() if row.slack() < 0.1]
        for tour in model.tours:
            moves: list[tuple[Edge | Arc, Any]] = [*tour.edges.items(), *tour.arcs.items()]
            costs = solver.reduced_costs([taken for _, taken in moves])
            for (move, taken), cost in zip(moves, costs, strict=True):
                if taken.value < 1e-9 and result.bound + cost < self._ceiling.get(move, math.inf):
                    self._ceiling[move] = result.bound + cost

    def _solve_relaxation(self) -> None:
        until = self._after(0.5)
        dry: list[list[Pair]] = []
        while not self._over() and len(dry) < _MOST_DRY_ROUTES:
            self._follow_the_best_plan()
            # The full model needs its share of the time only to find a plan, or to count fuel.
            needs_full_model = bool(dry) or self._start is None
            if needs_full_model and time.monotonic() > until:
                return
            model = self._models.relaxation(self._promising(self._models.edges))
            add_cuts(model, self._cuts)
            for pairs in dry:
                forbid_route(model, pairs)
            result = self._branch(model, until if self._start is None else self._deadline)
            if not result.solved or self._over():
                return
            loops, thirsty = loop_cuts(model), fuel_cuts(model)
            self._cuts += loops + thirsty
            if not loops and not self._objective.refine(model):
                impossible = self._try_routes([tour.pairs() for tour in model.tours])
                if not impossible and not thirsty:
                    return
                dry += impossible

    def _try_routes(self, routes: list[list[Pair]]) -> list[list[Pair]]:
        """Make a plan of the relaxation's routes, or return those that no refuelling can save."""
        if self._travel(itertools.chain(*routes)):
            return []
        alone = ((pairs, self._models.along(pairs).pyomo) for pairs in routes if pairs)
        return [
            pairs
            for pairs, model in alone
            if self._solver.solve(model, self._deadline, gap=1.0).bound == -math.inf
        ]

    def _solve_full_model(self) -> None:
        self._follow_the_best_plan()
        unfolded = self._models.unfold(self._promising(self._models.edges))
        in_time = itertools.takewhile(lambda _: time.monotonic() < self._deadline, unfolded)
        arcs = list(itertools.islice(in_time, _MOST_ARCS + 1))
        if self._over():
            return
        if len(arcs) > _MOST_ARCS:
            self._exchange.note(
                f"The full MILP has over {_MOST_ARCS:,} arcs, so only its relaxation was solved."
            )
            return
        self._cut_root(self._models.full(arcs))
        if self._over():
            return
        self._follow_the_best_plan()
        edges = set(self._promising(arc.edge for arc in arcs))
        arcs = self._promising(arc for arc in arcs if arc.edge in edges)
        model = self._models.full(list(dict.fromkeys(itertools.chain(arcs, *self._start or ()))))
        add_cuts(model, self._cuts)
        while not self._over() and self._branch(model, self._deadline).solved:
            if paths := self._checked_paths(model):
                self._standing.offer(paths)
                if not self._objective.refine(model):
                    # Under `reward` nothing has yet discouraged needless refuelling.
                    self._follow_the_best_plan()
                    return

    def _branch(self, model: Model, until: float) -> Result:
        if self._start is not None:
            model.start_from(self._start)
        result = self._solver.solve(model.pyomo, until, _GAP, warm=self._start is not None)
        self._standing.tighten(result.bound)
        return result

    def _promising(self, moves: Iterable[Move]) -> list[Move]:
        floor = self._standing.value - 1e-5 * (1 + abs(self._standing.value))
        needed = {move for path in self._start or () for arc in path for move in (arc, arc.edge)}
        return [m for m in moves if self._ceiling.get(m, math.inf) >= floor or m in needed]

    def _follow_the_best_plan(self) -> None:
        """Restate it in our own arcs: it may make stops that the models leave out as useless."""
        self._standing.catch_up()
        if (best := self._standing.best) is not None and best != self._started_from:
            self._start = self._travel(self._models.pairs_of(best)) or self._start
            self._started_from = self._standing.best

    def _travel(self, pairs: Iterable[Pair]) -> Paths | None:
        """Offer the best plan whose stops have these neighbours, if there is one."""
        model = self._models.along(pairs)
        while self._solver.solve(model.pyomo, self._after(0.5), gap=0.0).solved:
            if paths := self._checked_paths(model):
                self._standing.offer(paths)
                return paths
        return None

    def _checked_paths(self, model: Model) -> Paths | None:
        """The loaded solution. If solver tolerances let a route through, cut it off instead."""
        paths = tuple(tour.path() for tour in model.tours)
        broken = [
            total(model.tours[v].taken(paths[v]) - len(paths[v]) for v in group) <= -1
            for group in groups_over_a_limit(model.network, itinerary_of(paths))
        ]
        add_rows(model.pyomo, "routes_just_over_a_limit", broken)
        return None if broken else paths

    def _over(self) -> bool:
        return self._standing.settled() or time.monotonic() >= self._deadline

    def _after(self, share: float) -> float:
        """The moment when this share of the time left is gone."""
        now = time.monotonic()
        return now + share * (self._deadline - now)
