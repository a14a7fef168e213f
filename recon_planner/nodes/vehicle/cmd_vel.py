"""The `cmd_vel` publisher. A subscriber of the other type gets nothing, and ROS says nothing."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration

from recon_planner.execution.cmd_vel_type import TWIST, TWIST_STAMPED, robot_types
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import to_header

_MESSAGES = {TWIST: Twist, TWIST_STAMPED: TwistStamped}
# All in real seconds.
_GRAPH_PERIOD = 0.2
_ACK_TIME_AT_EXIT = 1.0
_ACK_TIME_AT_SWITCH = 0.1


class CmdVelPublisher:
    """Publishes velocities in one type at a time, and a zero before it leaves that type or ends."""

    def __init__(self, node: BaseNode, stamped: bool | None) -> None:
        """With `stamped` as `None`, the type follows the robot's subscription."""
        self._node, self._automatic = node, stamped is None
        self._topic = node.resolve_topic_name("cmd_vel")
        self.sent = 0
        self.frame = "base_link"
        # It advertises before any robot is there, as relays subscribe only to what is published.
        if stamped is None:
            stamped = self._robot_types() == {TWIST_STAMPED}
            node.create_steady_timer(_GRAPH_PERIOD, self._match_robot)
        self._advertise(TWIST_STAMPED if stamped else TWIST)
        node.at_exit.callback(self._send_final_zero, _ACK_TIME_AT_EXIT)

    @property
    def warning(self) -> str | None:
        """Why the commands may go nowhere."""
        sent, subscribed = self._type_name, self._robot_types()
        if self._automatic and len(subscribed) > 1:
            return (
                f"both Twist and TwistStamped are subscribed to on {self._topic}, and it sends "
                f"{sent}; set stamped_cmd_vel to say which the robot takes"
            )
        if not self._automatic and subscribed and sent not in subscribed:
            return (
                f"the robot takes {subscribed.pop()} on {self._topic}, but stamped_cmd_vel makes "
                f"it {sent}; leave that parameter unset"
            )
        if not (subscribed and self._publisher.get_subscription_count()):
            return f"no robot takes {sent} on {self._topic}; start its base, or remap cmd_vel"
        return None

    def send(self, linear: float, angular: float) -> None:
        message = Twist()
        message.linear.x, message.angular.z = linear, angular
        if self._type_name == TWIST_STAMPED:
            message = TwistStamped(header=to_header(self._node.now(), self.frame), twist=message)
        self._publisher.publish(message)
        self.sent += 1
        self._used = True

    def _advertise(self, type_name: str) -> None:
        self._type_name, self._used = type_name, False
        self._publisher: Any = self._node.create_publisher(_MESSAGES[type_name], "cmd_vel", 10)

    def _robot_types(self) -> set[str]:
        node = self._node
        subscribers = [
            (_node_name(one), one.topic_type.rpartition("/")[2])
            for one in node.get_subscriptions_info_by_topic(self._topic)
        ]
        odometry = node.get_publishers_info_by_topic(node.resolve_topic_name("odom"))
        return robot_types(subscribers, {_node_name(one) for one in odometry})

    def _match_robot(self) -> None:
        subscribed = self._robot_types()
        if subscribed and self._type_name not in subscribed:
            self._send_final_zero(_ACK_TIME_AT_SWITCH)
            # Fast DDS allows a process only one type on a topic.
            self._node.destroy_publisher(self._publisher)
            self._advertise(subscribed.pop())
            self._node.get_logger().info(f"the robot takes {self._type_name} on {self._topic}")

    def _send_final_zero(self, seconds: float) -> None:
        if self._used:
            self.send(0.0, 0.0)
            self._publisher.wait_for_all_acked(Duration(seconds=seconds))


def _node_name(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"
