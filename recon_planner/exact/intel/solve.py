"""The way in to the time-indexed MILP."""

import math
import time

from recon_planner.exact.callbacks import CallbacksOf
from recon_planner.exact.intel.graph import build_graph, size_of
from recon_planner.exact.intel.model import TimeIndexed
from recon_planner.exact.solvers import IntegerSolver, quiet
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.walks import FleetWalks

_MOST_MOVES = 100_000


def solve(
    network: WalkNetwork,
    exchange: CallbacksOf[FleetWalks],
    *,
    method: str,
    solver: str | None,
    deadline: float,
    threads: int,
) -> None:
    """Report the plan and the bound of a mission in which one vehicle at most can gather."""
    with quiet():
        integer_solver = IntegerSolver(solver, threads)
        vehicle = next(iter(network.active), 0)
        if (size := size_of(network, vehicle)) > _MOST_MOVES:
            exchange.note(
                f"Method '{method}' was left out: it would have {size:,.0f} moves to choose from, "
                f"and takes up to {_MOST_MOVES:,}."
            )
            return
        problem = TimeIndexed(network, build_graph(network, vehicle))
        # Solvers overrun, and a bound that comes after the deadline is lost.
        margin = min(0.1 + 0.04 * max(deadline - time.monotonic(), 0.0), 5.0)
        result = integer_solver.solve(problem.model, deadline - margin, OPTIMAL_GAP / 10)
    if result.solved:
        walk = problem.walk()
        exchange.found(tuple(walk if v == vehicle else () for v in range(len(network.ways))))
    if result.bound == -math.inf:
        exchange.infeasible()
    elif result.bound < math.inf:
        exchange.bounded(result.bound * problem.unit)
