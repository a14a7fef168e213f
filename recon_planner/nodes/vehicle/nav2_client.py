"""The action client of the Nav2 driver."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient

from recon_planner.execution.driver import Goal
from recon_planner.execution.nav2 import Nav2Driver
from recon_planner.execution.stall import NAV2_PATIENCE, NAV2_RECOVERY_TIME
from recon_planner.model import InputError
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import to_header, to_pose
from recon_planner.nodes.vehicle.settings import VehicleSettings

# Real seconds for which a node that ends waits for its goal to be cancelled.
_CANCEL_TIMEOUT = 1.0


def connect_nav2(node: BaseNode, settings: VehicleSettings) -> Nav2Driver:
    """The driver of the node's `follow_waypoints`. Its goal is cancelled when the node ends."""
    try:
        from nav2_msgs.action import FollowWaypoints
    except ImportError:
        raise InputError(
            "parameter: driver: 'nav2' needs the package nav2_msgs, which cannot be imported; "
            "install Nav2 and source it, or use the driver 'cmd_vel'"
        ) from None
    if settings.patience and settings.patience < NAV2_RECOVERY_TIME:
        node.get_logger().warning(
            f"patience is {settings.patience:g} s, but Nav2's default recoveries take up to "
            f"{NAV2_RECOVERY_TIME:g} s; leave it unset, and they get {NAV2_PATIENCE:g} s"
        )

    def to_message(goal: Goal) -> Any:
        header = to_header(node.now(), settings.frame_id)
        pose = PoseStamped(header=header, pose=to_pose(goal.position, goal.yaw))
        return FollowWaypoints.Goal(poses=[pose])

    def close() -> None:
        driver.close()
        deadline = time.monotonic() + _CANCEL_TIMEOUT
        while driver.cancelling and time.monotonic() < deadline and node.executor:
            node.executor.spin_once(timeout_sec=0.05)

    client = ActionClient(node, FollowWaypoints, "follow_waypoints")
    driver = Nav2Driver(client, to_message, settings.tolerance)
    node.at_exit.callback(close)
    return driver
