"""What a vehicle sends: its status, and the commands of either driver."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.action import ActionClient
from rclpy.duration import Duration
from std_msgs.msg import Header

from recon_planner.model import InputError
from recon_planner.msg import VehicleStatus
from recon_planner.nodes.report import Report
from recon_planner.nodes.ros_values import to_header, to_pose
from recon_planner.nodes.shell import Shell
from recon_planner.nodes.vehicle.driver import Target
from recon_planner.nodes.vehicle.nav2 import Nav2
from recon_planner.nodes.vehicle.settings import VehicleSettings

# Real seconds that an ending node gives its last word to the robot.
_PARTING_TIME = 1.0


def status_message(report: Report, yaw: float, header: Any) -> Any:
    """A `VehicleStatus`."""
    figures = {name: getattr(report, name) for name in ("fuel", "distance", "exposure")}
    return VehicleStatus(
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


class CmdVel:
    """Publishes velocities in either type, and a zero when the node ends."""

    def __init__(self, node: Shell, stamped: bool) -> None:
        self._node, self._stamped = node, stamped
        self._publisher = node.create_publisher(TwistStamped if stamped else Twist, "cmd_vel", 10)
        self.sent = 0
        self.frame = "base_link"
        node.at_exit.callback(self._part)

    @property
    def complaint(self) -> str | None:
        """Why the commands go nowhere. A subscriber of the other type matches in silence."""
        if self._publisher.get_subscription_count():
            return None
        kind = "TwistStamped" if self._stamped else "Twist"
        return (
            f"nothing takes {kind} on {self._publisher.topic_name}; start the robot's base, "
            f"remap cmd_vel, or set stamped_cmd_vel to {str(not self._stamped).lower()}"
        )

    def send(self, linear: float, angular: float) -> None:
        """One command."""
        message = Twist()
        message.linear.x, message.angular.z = linear, angular
        if self._stamped:
            message = TwistStamped(header=to_header(self._node.now(), self.frame), twist=message)
        self._publisher.publish(message)
        self.sent += 1

    def _part(self) -> None:
        if self.sent:
            self.send(0.0, 0.0)
            self._publisher.wait_for_all_acked(Duration(seconds=_PARTING_TIME))


def connect_nav2(node: Shell, settings: VehicleSettings) -> Nav2:
    """The driver of the node's `follow_waypoints`. Its goal is cancelled when the node ends."""
    try:
        from nav2_msgs.action import FollowWaypoints
    except ImportError:
        raise InputError(
            "parameter: driver: 'nav2' needs the package nav2_msgs, which cannot be imported; "
            "install Nav2 and source it, or use the driver 'cmd_vel'"
        ) from None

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
