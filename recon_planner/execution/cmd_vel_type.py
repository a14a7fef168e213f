"""Which of `Twist` and `TwistStamped` the robot takes, judged from the ROS graph."""

from collections.abc import Collection, Iterable

TWIST, TWIST_STAMPED = "Twist", "TwistStamped"

# The default node names of tools that subscribe in whichever type they find, and move nothing.
_TOOLS = ("_ros2cli", "rosbag2_recorder", "rqt_gui", "foxglove_bridge", "plotjuggler", "rviz")


def robot_types(subscribers: Iterable[tuple[str, str]], odom_nodes: Collection[str]) -> set[str]:
    """The types of the likeliest base: a node that publishes `odom`, or else any but a tool.

    A subscriber is a node's name with its namespace, and a message's name without its package.
    """
    candidates = [
        (node, name)
        for node, name in subscribers
        if name in (TWIST, TWIST_STAMPED) and not node.rpartition("/")[2].startswith(_TOOLS)
    ]
    return {name for node, name in candidates if node in odom_nodes} or {n for _, n in candidates}
