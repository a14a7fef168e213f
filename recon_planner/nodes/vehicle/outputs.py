"""What a vehicle sends: its status, and its goals for Nav2."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from std_msgs.msg import Header

from recon_planner.execution.driver import Target
from recon_planner.execution.nav2 import Nav2
from recon_planner.execution.stall import NAV2_PATIENCE, NAV2_RECOVERY_TIME
from recon_planner.messages.vehicle_status import VehicleStatus
from recon_planner.model import InputError
from recon_planner.msg import VehicleStatus as VehicleStatusMessage
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import to_header, to_pose
from recon_planner.nodes.vehicle.settings import VehicleSettings

# Real seconds that an ending node gives its last word to the robot.
_PARTING_TIME = 1.0


def status_message(report: VehicleStatus, yaw: float, header: Any) -> Any:
    """A `VehicleStatusMessage`."""
    figures = {name: getattr(report, name) for name in ("fuel", "distance", "exposure")}
    return VehicleStatusMessage(
        header=header if report.position else Header(stamp=header.stamp),
        id=report.id,
        state=int(report.state or 0),
        pose=to_pose(report.position or (0, 0, 0), yaw),
        pois_done=list(report.pois_done),
        pois_missed=list(report.pois_missed),
        revision=report.revision or 0,
        waypoint=report.waypoint or 0,
        **{name: value for name, value in figures.items() if value is not None},
    )


def connect_nav2(node: BaseNode, settings: VehicleSettings) -> Nav2:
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

    def goal_for(target: Target) -> Any:
        header = to_header(node.now(), settings.frame_id)
        pose = PoseStamped(header=header, pose=to_pose(target.position, target.yaw))
        return FollowWaypoints.Goal(poses=[pose])

    def part() -> None:
        driver.close()
        deadline = time.monotonic() + _PARTING_TIME
        while not driver.settled and time.monotonic() < deadline and node.executor:
            node.executor.spin_once(timeout_sec=0.05)

    client = ActionClient(node, FollowWaypoints, "follow_waypoints")
    driver = Nav2(client, goal_for, settings.tolerance)
    node.at_exit.callback(part)
    return driver
