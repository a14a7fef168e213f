"""The way in to the exact side of a coupled mission: first a bound, then a plan."""

import time

from recon_planner.exact.callbacks import CallbacksOf
from recon_planner.exact.coupled import size
from recon_planner.exact.coupled.graph import Graph
from recon_planner.exact.coupled.model import SwarmModel
from recon_planner.exact.milp import solve as uncoupled
from recon_planner.exact.solvers import IntegerSolver, quiet
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.routing.tour import Itinerary
from recon_planner.rules.refusal import unhonoured
from recon_planner.rules.support import COUPLED_MILP

_BOUND_SHARE = 0.4  # Of the time, when the MILP is to have a turn too.
_HURRY_SECONDS = 5.0


def solve(
    job: size.Job,
    exchange: CallbacksOf[Timetable],
    *,
    method: str,
    solver: str | None,
    deadline: float,
    threads: int,
) -> None:
    """Report the bound of the relaxed mission, and then the MILP's plan if it is small enough."""
    layout, seconds = job.layout, deadline - time.monotonic()
    field = unhonoured(layout.mission, COUPLED_MILP)
    obstacle = f"it cannot honour `{field[0]}`" if field else size.too_large(layout, seconds)
    if size.can_bound(layout):
        until = deadline - (0 if obstacle else (1 - _BOUND_SHARE) * seconds)
        bounds = _BoundsOnly(exchange, job.hint)
        uncoupled.solve(
            layout.relaxed, bounds, method=method, solver=solver, deadline=until, threads=threads
        )
    if obstacle:
        exchange.note(f"The MILP gave only a bound, and looked for no plan: {obstacle}.")
        return
    # Solvers overrun, and a plan that comes after the deadline is lost.
    margin = min(0.3 + 0.08 * seconds, 8.0)
    if (timetable := best_timetable(layout, solver, deadline - margin, threads)) is not None:
        exchange.found(timetable)


def best_timetable(
    layout: Layout, solver: str | None, deadline: float, threads: int = 1
) -> Timetable | None:
    """The best that the MILP finds by the deadline, starting from no plan."""
    with quiet():
        integer_solver, swarm = IntegerSolver(solver, threads), SwarmModel(Graph(layout))
        if swarm.is_impossible or not swarm.graph.arcs:
            return None
        if not integer_solver.solve(swarm.model, deadline, OPTIMAL_GAP / 10).solved:
            return None
        swarm.hurry()
        timed = integer_solver.solve(swarm.model, time.monotonic() + _HURRY_SECONDS, 0.0)
        return swarm.timetable() if timed.solved else None


class _BoundsOnly:
    """An `Exchange` for the relaxed mission, whose proofs hold for ours and whose plans do not."""

    def __init__(self, exchange: CallbacksOf[Timetable], hint: Itinerary | None) -> None:
        self._hint = hint
        self.bounded, self.infeasible, self.note = (
            exchange.bounded,
            exchange.infeasible,
            exchange.note,
        )

    def incumbent(self) -> Itinerary | None:
        return self._hint

    def found(self, solution: Itinerary, /) -> None:
        self._hint = solution
