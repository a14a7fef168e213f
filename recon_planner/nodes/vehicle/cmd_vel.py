"""The `cmd_vel` publisher. A subscriber of the other type gets nothing, and ROS says nothing."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration

from recon_planner.execution.cmd_vel_type import TWIST, TWIST_STAMPED, Subscriber, robot_types
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import to_header

_MESSAGES = {TWIST: Twist, TWIST_STAMPED: TwistStamped}
# All in real seconds.
_GRAPH_PERIOD = 0.2
_ACK_TIME_AT_EXIT = 1.0
_ACK_TIME_AT_SWITCH = 0.1


class CmdVel:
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
        node.at_exit.callback(self._stop, _ACK_TIME_AT_EXIT)

    @property
    def complaint(self) -> str | None:
        """Why the commands may go nowhere."""
        kind, taken = self._kind, self._robot_types()
        if self._automatic and len(taken) > 1:
            return (
                f"both Twist and TwistStamped are subscribed to on {self._topic}, and it sends "
                f"{kind}; set stamped_cmd_vel to say which the robot takes"
            )
        if not self._automatic and taken and kind not in taken:
            return (
                f"the robot takes {taken.pop()} on {self._topic}, but stamped_cmd_vel makes it "
                f"{kind}; leave that parameter unset"
            )
        if not (taken and self._publisher.get_subscription_count()):
            return f"no robot takes {kind} on {self._topic}; start its base, or remap cmd_vel"
        return None

    def send(self, linear: float, angular: float) -> None:
        """One command."""
        message = Twist()
        message.linear.x, message.angular.z = linear, angular
        if self._kind == TWIST_STAMPED:
            message = TwistStamped(header=to_header(self._node.now(), self.frame), twist=message)
        self._publisher.publish(message)
        self.sent += 1
        self._used = True

    def _advertise(self, kind: str) -> None:
        self._kind, self._used = kind, False
        self._publisher: Any = self._node.create_publisher(_MESSAGES[kind], "cmd_vel", 10)

    def _robot_types(self) -> set[str]:
        node = self._node
        subscribers = [
            Subscriber(_node_of(one), one.topic_type.rpartition("/")[2])
            for one in node.get_subscriptions_info_by_topic(self._topic)
        ]
        odometry = node.get_publishers_info_by_topic(node.resolve_topic_name("odom"))
        return robot_types(subscribers, {_node_of(one) for one in odometry})

    def _match_robot(self) -> None:
        taken = self._robot_types()
        if taken and self._kind not in taken:
            self._stop(_ACK_TIME_AT_SWITCH)
            # Fast DDS allows a process only one type on a topic.
            self._node.destroy_publisher(self._publisher)
            self._advertise(taken.pop())
            self._node.get_logger().info(f"the robot takes {self._kind} on {self._topic}")

    def _stop(self, seconds: float) -> None:
        if self._used:
            self.send(0.0, 0.0)
            self._publisher.wait_for_all_acked(Duration(seconds=seconds))


def _node_of(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"
