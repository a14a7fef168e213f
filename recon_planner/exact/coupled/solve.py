"""The entry point of the exact side of a coupled mission: first bounds, then a plan."""

import time

from recon_planner.exact.callbacks import CallbacksOf, ExactOptions
from recon_planner.exact.coupled import size
from recon_planner.exact.coupled.bound.scope import knows_the_link
from recon_planner.exact.coupled.graph import Graph
from recon_planner.exact.coupled.model import CoupledModel
from recon_planner.exact.milp import bound
from recon_planner.exact.solvers import IntegerSolver, quiet
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.routing.objective import itinerary_value
from recon_planner.rules.refusal import unhonoured
from recon_planner.rules.support import COUPLED_MILP

_TRIAL_SHARE = 0.4  # Of the time for bounds: that in which branching must overtake the other MILP.
_BOUND_SHARE = 0.4  # Of the time, when the MILP is to run too.
_RETIMING_SECONDS = 5.0


def solve(job: size.Job, callbacks: CallbacksOf[Timetable], options: ExactOptions) -> None:
    """Report bounds, and then the MILP's plan if it is small enough."""
    layout, seconds = job.layout, options.deadline - time.monotonic()
    field = unhonoured(layout.mission, COUPLED_MILP)
    reason = f"it cannot honour `{field[0]}`" if field else size.too_large(layout, seconds)
    # With one relay, the search finds whatever the MILP does.
    may_plan_better = not reason and len(layout.relays) != 1
    if size.can_bound(layout):
        until = options.deadline - (1 - _BOUND_SHARE) * seconds * may_plan_better
        _report_bounds(job, callbacks, options._replace(deadline=until))
    if reason:
        callbacks.note(f"The MILP gave only a bound, and looked for no plan: {reason}.")
        return
    # Solvers overrun, and a plan that comes after the deadline is lost.
    until = options.deadline - min(0.3 + 0.08 * seconds, 8.0)
    if until <= time.monotonic():
        return
    if (timetable := best_timetable(layout, options.solver, until, options.threads)) is not None:
        callbacks.found(timetable)


def _report_bounds(job: size.Job, callbacks: CallbacksOf[Timetable], options: ExactOptions) -> None:
    """By branching on the relays' positions, and by the MILP for tours unless that cannot help."""
    relaxed, tree = job.layout.relaxed, None
    if knows_the_link(job.layout):
        from recon_planner.exact.coupled.bound.tree import Tree

        tree, now = Tree(job.layout, callbacks.bounded), time.monotonic()
        tree.run(now + _TRIAL_SHARE * (options.deadline - now))
    if not (tree and job.incumbent and tree.rules_out(itinerary_value(relaxed, job.incumbent))):
        bound.solve(relaxed, callbacks, options, job.incumbent)
    if tree:
        tree.run(options.deadline)


def best_timetable(
    layout: Layout, solver: str | None, deadline: float, threads: int = 1
) -> Timetable | None:
    """The best that the MILP finds by the deadline, starting from no plan."""
    with quiet():
        integer_solver, milp = IntegerSolver(solver, threads), CoupledModel(Graph(layout))
        if milp.is_impossible or not milp.graph.arcs:
            return None
        if not integer_solver.solve(milp.model, deadline, OPTIMAL_GAP / 10).solved:
            return None
        milp.minimise_times()
        timed = integer_solver.solve(milp.model, time.monotonic() + _RETIMING_SECONDS, 0.0)
        return milp.timetable() if timed.solved else None
