"""The entry point of the method `price`."""

from recon_planner.exact.callbacks import Callbacks, ExactOptions
from recon_planner.exact.price.graph import Graph
from recon_planner.exact.price.tree import Tree
from recon_planner.exact.solvers import IntegerSolver, quiet
from recon_planner.model import InputError
from recon_planner.network.network import Network
from recon_planner.rules.refusal import refusal

_MAX_ARCS = 2_000_000


def solve(network: Network, callbacks: Callbacks, options: ExactOptions) -> None:
    """Report plans and bounds until the gap closes, no plan can exist, or time is up."""
    if reason := refusal(network.mission, "price"):
        raise InputError(reason)
    with quiet():
        integer_solver = IntegerSolver(options.solver, options.threads)
        distinct = {
            (vehicle, legs, network.reward[v].tobytes(), network.equipped[v].tobytes())
            for v, (vehicle, legs) in enumerate(zip(network.fleet, network.legs, strict=True))
        }
        arcs = len(distinct) * max(legs.fuel.size for legs in network.legs)
        if arcs > _MAX_ARCS:
            callbacks.note(
                f"Method 'price' was left out: the vehicles have {arcs:,} legs to choose from, "
                f"and it holds at most {_MAX_ARCS:,}."
            )
            return
        Tree(Graph(network), callbacks, integer_solver, options.deadline).run()
