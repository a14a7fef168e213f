"""The node that runs on each robot. Only `node`, `odometer` and `outputs` import ROS."""


def main() -> int:
    """Run the node."""
    from recon_planner.nodes.shell import run
    from recon_planner.nodes.vehicle.node import VehicleNode

    return run(VehicleNode)
