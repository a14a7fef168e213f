"""The robot's `odom`, placed in the mission's frame."""

import math
import time
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from recon_planner.execution.driver import Point, PoseEstimate
from recon_planner.execution.frames import PlanarTransform, TransformTree, planar_transform
from recon_planner.model import InputError
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import from_point
from recon_planner.nodes.vehicle.settings import VehicleSettings

_TF_QUEUE = 100
# Real seconds in which /tf may still be on its way, so that its lack is no cause for a warning.
_DISCOVERY_TIME = 3.0


class OdometryListener:
    """The last fix, and the metres travelled."""

    def __init__(self, node: BaseNode, settings: VehicleSettings) -> None:
        self._node, self._settings = node, settings
        self._frames = TransformTree(settings.frame_id, settings.odom_origin)
        self.last: PoseEstimate | None = None
        self.distance = 0.0
        self._raw: Point | None = None
        self._heard = -math.inf
        self._listening_since: float | None = None

    @property
    def stale(self) -> bool:
        """Whether the last fix is too old to steer by."""
        return time.monotonic() - self._heard > self._settings.odom_timeout

    def read(self, message: Any, counting: bool) -> PoseEstimate | None:
        """Take an `Odometry`. `counting` keeps the jitter of a robot at rest out of `distance`."""
        pose, frame = message.pose.pose, message.header.frame_id
        raw = _placement(pose.position, pose.orientation)
        fix = self._frames.fix(frame, raw, message.twist.twist.linear.x)
        if fix is None:
            self._ask_tf(frame)
            return None
        # In its own frame, where a correction by the localiser is no travel.
        if counting and self._raw:
            self.distance += math.dist(self._raw, raw.position)
        self.last, self._raw, self._heard = fix, raw.position, time.monotonic()
        return fix

    def _ask_tf(self, frame: str) -> None:
        unplaced = f"header.frame_id: is '{frame}', which nothing places in "
        unplaced += f"'{self._settings.frame_id}'; set odom_origin, or"
        if self._listening_since is None:
            try:
                from tf2_msgs.msg import TFMessage
            except ImportError:
                raise InputError(f"{unplaced} install tf2_msgs so that /tf can") from None
            kept = QoSProfile(depth=_TF_QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self._node.subscribe(TFMessage, "/tf", self._on_tf, _TF_QUEUE)
            self._node.subscribe(TFMessage, "/tf_static", self._on_tf, kept)
            self._listening_since = time.monotonic()
        elif time.monotonic() - self._listening_since > _DISCOVERY_TIME:
            raise InputError(f"{unplaced} start the localiser that publishes it on /tf")

    def _on_tf(self, message: Any) -> None:
        for one in message.transforms:
            where = _placement(one.transform.translation, one.transform.rotation)
            self._frames.hear(one.header.frame_id, one.child_frame_id, where)


def _placement(point: Any, turn: Any) -> PlanarTransform:
    return planar_transform(from_point(point), (turn.w, turn.x, turn.y, turn.z))
