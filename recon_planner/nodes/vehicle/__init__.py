"""The node that runs on each robot."""

from recon_planner.nodes.signals import exit_on_signal


def main() -> int:
    exit_on_signal()
    from recon_planner.nodes.base import run
    from recon_planner.nodes.vehicle.node import VehicleNode

    return run(VehicleNode)
