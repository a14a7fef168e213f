"""Which of `Twist` and `TwistStamped` the robot takes, judged from the ROS graph."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

TWIST, TWIST_STAMPED = "Twist", "TwistStamped"

# The default node names of tools that subscribe in whichever type they find, and move nothing.
_TOOLS = ("_ros2cli", "rosbag2_recorder", "rqt_gui", "foxglove_bridge", "plotjuggler", "rviz")


class Subscriber(NamedTuple):
    """A subscription to `cmd_vel`."""

    node: str
    """With its namespace."""
    kind: str
    """The message's name, without its package."""

    @property
    def is_tool(self) -> bool:
        """Whether it only shows or records the commands."""
        return self.node.rpartition("/")[2].startswith(_TOOLS)


def robot_types(subscribers: Iterable[Subscriber], odometry_nodes: Collection[str]) -> set[str]:
    """The types of the likeliest base: a node that publishes `odom`, or else any but a tool."""
    candidates = [s for s in subscribers if s.kind in (TWIST, TWIST_STAMPED) and not s.is_tool]
    bases = [s for s in candidates if s.node in odometry_nodes]
    return {subscriber.kind for subscriber in bases or candidates}
