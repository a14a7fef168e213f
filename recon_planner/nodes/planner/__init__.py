"""The planner node."""

from recon_planner.nodes.heap import use_one_heap
from recon_planner.nodes.signals import exit_on_signal


def main() -> int:
    """Run the node."""
    exit_on_signal()
    use_one_heap()
    from recon_planner.nodes.base import run
    from recon_planner.nodes.planner.node import PlannerNode

    return run(PlannerNode)
