"""The simulator node."""

from recon_planner.nodes.signals import exit_on_signal


def main() -> int:
    exit_on_signal()
    from recon_planner.nodes.base import run
    from recon_planner.nodes.simulator.node import SimulatorNode

    return run(SimulatorNode)
