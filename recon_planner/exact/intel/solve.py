"""The entry point of the time-indexed MILP."""

import math

from recon_planner.exact.callbacks import CallbacksOf, ExactOptions
from recon_planner.exact.intel.graph import Graph, size_of
from recon_planner.exact.intel.model import TimeIndexedModel
from recon_planner.exact.solvers import IntegerSolver, quiet, with_margin
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.walks import FleetWalks, only_walk

_MOST_MOVES = 100_000


def solve(network: WalkNetwork, callbacks: CallbacksOf[FleetWalks], options: ExactOptions) -> None:
    """Pass on the plan and the bound of a mission in which one vehicle at most can gather."""
    with quiet():
        solver = IntegerSolver(options.solver, options.threads)
        v = next(iter(network.active), 0)
        if (size := size_of(network, v)) > _MOST_MOVES:
            callbacks.note(
                f"Method 'milp' was left out: it would have {size:,.0f} moves to choose from, "
                f"and takes up to {_MOST_MOVES:,}."
            )
            return
        problem = TimeIndexedModel(network, Graph(network, v))
        result = solver.solve(problem.model, with_margin(options.deadline), OPTIMAL_GAP / 10)
    if result.solved:
        callbacks.found(only_walk(network, v, problem.walk()))
    if result.bound == -math.inf:
        callbacks.infeasible()
    elif result.bound < math.inf:
        callbacks.bounded(result.bound * problem.unit)
