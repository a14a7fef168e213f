"""The command timeout that Gazebo's drive lacks. Its arguments are the robots' ids."""

import sys

from recon_planner.nodes.signals import exit_on_signal

_TIMEOUT = 0.25
"""Real seconds without a command until a robot is stopped. Real ones need no /clock."""


def main() -> int:
    """Send a zero on each `<id>/cmd_vel` whenever it has been silent for the timeout."""
    exit_on_signal()
    from geometry_msgs.msg import Twist
    from rclpy.utilities import remove_ros_args

    from recon_planner.nodes.base import NEWEST, BaseNode, run

    def watch(node: BaseNode, topic: str) -> None:
        publisher = node.create_publisher(Twist, topic, 1)
        # The zero is repeated, for a bridge that connects later than this node.
        timer = node.create_timer(_TIMEOUT, lambda: publisher.publish(Twist()))
        node.create_subscription(Twist, topic, lambda _: timer.reset(), NEWEST, raw=True)

    def make_node() -> BaseNode:
        node = BaseNode("cmd_vel_watchdog")
        for robot in remove_ros_args()[1:]:
            watch(node, f"{robot}/cmd_vel")
        return node

    return run(make_node)


if __name__ == "__main__":
    sys.exit(main())
