"""The way in to branch-cut-and-price."""

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.price.graph import Graph
from recon_planner.exact.price.tree import Tree
from recon_planner.exact.solvers import IntegerSolver, quiet
from recon_planner.model import InputError
from recon_planner.network.network import Network
from recon_planner.rules.refusal import refusal

_MOST_ARCS = 2_000_000


def solve(
    network: Network,
    exchange: Callbacks,
    *,
    solver: str | None,
    deadline: float,
    threads: int = 1,
    method: str = "price",
) -> None:
    """Report plans and bounds until the gap closes, no plan can exist, or time is up.

    `solver` is the Pyomo solver that picks whole routes; HiGHS solves the relaxations.
    `deadline` is a `time.monotonic()` value.
    """
    if reason := refusal(network.mission, "price"):
        raise InputError(reason)
    with quiet():
        integer_solver = IntegerSolver(solver, threads)
        unlike = {
            (carrier, legs, network.reward[v].tobytes(), network.equipped[v].tobytes())
            for v, (carrier, legs) in enumerate(zip(network.fleet, network.legs, strict=True))
        }
        arcs = len(unlike) * max(legs.fuel.size for legs in network.legs)
        if arcs > _MOST_ARCS:
            exchange.note(
                f"Method '{method}' was left out: the vehicles have {arcs:,} legs to choose from, "
                f"and it holds at most {_MOST_ARCS:,}."
            )
            return
        Tree(Graph(network), exchange, integer_solver, deadline).run()
